#include "solver/base/error.h"
#include "solver/base/sort.h"
#include "solver/schedule/arrival.h"
#include "solver/schedule/search.h"

#include <string.h>

/* In typical durations: how far a task is jogged, and how much worse a packing may be and stay. */
static const double least_log_noise = -2;
static const double log_noise_range = 5;
static const double usual_setback = 0.02;

struct packing {
    struct jb_order order;
    double *finish; /* on the clock of its own direction */
    double makespan;
    bool is_backward;
};

struct justifier {
    struct jb_search *search;
    struct packing current;
    struct packing trials[2];
    struct jb_keyed *entries;
    double *keys;
    double *core_free;
    double typical_seconds;
};

/* Of the cores on which the task starts soonest, the one that leaves the smallest hole. */
static uint32_t best_fit(const double *core_free, uint32_t cores, struct jb_arrival arrival)
{
    uint32_t first_free = 0;
    uint32_t snug = UINT32_MAX;
    double first_time = core_free[0];
    double snug_time = -1;
    for (uint32_t core = 0; core < cores; core++) {
        double time = core_free[core];
        double fit = time <= arrival.anywhere ? time : -1;
        first_free = time < first_time ? core : first_free;
        first_time = jb_min(time, first_time);
        snug = fit > snug_time ? core : snug;
        snug_time = jb_max(fit, snug_time);
    }
    if (jb_max(core_free[arrival.home], arrival.at_home) < jb_max(first_time, arrival.anywhere))
        return arrival.home;
    return snug != UINT32_MAX ? snug : first_free;
}

static void pack(struct justifier *justifier, struct packing *packing)
{
    struct jb_workload workload = justifier->search->workload;
    const struct jb_dag *dag = workload.dag;
    const struct jb_arc *arcs = packing->is_backward ? dag->out : dag->in;
    const uint32_t *first = packing->is_backward ? dag->first_out : dag->first_in;
    double *core_free = justifier->core_free;
    memset(core_free, 0, workload.cores * sizeof *core_free);
    uint32_t open_cores = dag->ties ? workload.cores : 1;
    packing->makespan = 0;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = packing->order.sequence[k] = justifier->entries[k].item;
        struct jb_arrival arrival = jb_arrival_of(dag, arcs + first[j], arcs + first[j + 1],
                                                  packing->finish, packing->order.core);
        uint32_t core = packing->order.core[j] =
            dag->ties && dag->ties[j] ? dag->ties[j] - 1 : best_fit(core_free, open_cores, arrival);
        open_cores += core + 1 == open_cores && open_cores < workload.cores;
        core_free[core] = packing->finish[j] =
            jb_max(core_free[core], jb_arrival_on(arrival, core)) + workload.durations[j];
        packing->makespan = jb_max(packing->makespan, packing->finish[j]);
    }
    justifier->search->effort->spent += (16 + open_cores / 2.0) * dag->task_count + dag->edge_count;
}

/* Packs the tasks in the other direction, the last to finish first. A `share` of them is jogged. */
static void reverse(struct justifier *justifier, const struct packing *from, struct packing *to,
                    double noise, double share)
{
    struct jb_search *search = justifier->search;
    const struct jb_dag *dag = search->workload.dag;
    to->is_backward = !from->is_backward;
    const struct jb_arc *arcs = to->is_backward ? dag->out : dag->in;
    const uint32_t *first = to->is_backward ? dag->first_out : dag->first_in;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = from->order.sequence[dag->task_count - 1 - k];
        double key = -from->finish[j];
        if (share > 0) {
            double draw = jb_random_share(&search->random);
            key += draw < share ? noise * (2 * draw / share - 1) : 0;
            for (uint32_t a = first[j]; a < first[j + 1]; a++)
                key = jb_max(key, justifier->keys[arcs[a].task]);
            justifier->keys[j] = key;
        }
        justifier->entries[k] = (struct jb_keyed){key, j};
    }
    jb_sort_keyed(justifier->entries, justifier->entries + dag->task_count, dag->task_count);
    pack(justifier, to);
}

static void keep_if_best(struct jb_search *search, const struct packing *packing)
{
    if (packing->makespan >= search->makespan)
        return;
    uint32_t count = search->workload.dag->task_count;
    search->makespan = packing->makespan;
    jb_order_copy(search->order, packing->order, count);
    for (uint32_t k = 0; packing->is_backward && k < count; k++)
        search->order.sequence[k] = packing->order.sequence[count - 1 - k];
}

static void swap(struct packing *a, struct packing *b)
{
    struct packing former = *a;
    *a = *b;
    *b = former;
}

static void try_once(struct justifier *justifier, bool is_noisy)
{
    struct jb_search *search = justifier->search;
    double strength = jb_random_share(&search->random);
    double noise = justifier->typical_seconds * exp(least_log_noise + log_noise_range * strength);
    double share = pow(search->workload.dag->task_count, -jb_random_share(&search->random));
    struct packing *trials = justifier->trials;
    reverse(justifier, &justifier->current, &trials[0], noise, is_noisy ? share : 0);
    keep_if_best(search, &trials[0]);
    for (int pass = 0; pass < 1 + (strength > 0.5); pass++) {
        reverse(justifier, &trials[0], &trials[1], 0, 0);
        keep_if_best(search, &trials[1]);
        swap(&trials[0], &trials[1]);
    }
    double allowance =
        -usual_setback * justifier->typical_seconds * log(1 - jb_random_share(&search->random));
    if (trials[0].makespan <= justifier->current.makespan + allowance)
        swap(&justifier->current, &trials[0]);
}

static struct packing new_packing(struct jb_arena *arena, uint32_t count)
{
    return (struct packing){.order = jb_order_new(arena, count),
                            .finish = JB_ARRAY(arena, double, count)};
}

int jb_search_justify(struct jb_search *search)
{
    uint32_t count = search->workload.dag->task_count;
    struct jb_arena arena = {0};
    struct justifier justifier = {
        .search = search,
        .current = new_packing(&arena, count),
        .trials = {new_packing(&arena, count), new_packing(&arena, count)},
        .entries = JB_ARRAY(&arena, struct jb_keyed, 2 * (size_t)count),
        .keys = JB_ARRAY(&arena, double, count),
        .core_free = JB_ARRAY(&arena, double, search->workload.cores)};
    int status = arena.failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        for (jb_task j = 0; j < count; j++)
            justifier.typical_seconds += search->workload.durations[j] / count;
        jb_order_copy(justifier.current.order, search->order, count);
        justifier.current.makespan = jb_order_time(search->order, search->workload,
                                                   justifier.current.finish, justifier.core_free);
        for (bool is_noisy = false; jb_search_goes_on(search); is_noisy = true)
            try_once(&justifier, is_noisy);
    }
    jb_arena_free(&arena);
    return status;
}
