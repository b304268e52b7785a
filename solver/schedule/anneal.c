#include "solver/base/error.h"
#include "solver/base/numeric.h"
#include "solver/base/sort.h"
#include "solver/schedule/search.h"

#include <string.h>

enum {
    MOVES_PER_BATCH = 64
};

static const double weight_of_other_ends = 0.1;
static const double weight_of_delays = 0.3;
static const double moves_per_task = 2000; /* in a full descent */
static const double first_heat = 0.3;      /* in typical durations */
static const double log_cooling = 3.5;

struct state {
    struct jb_order order;
    double *finish;
    double makespan;
    double cost;
};

struct annealer {
    struct jb_search *search;
    struct state now;
    struct state next;
    uint32_t *position; /* in now.order */
    double *core_free;
    struct jb_keyed *entries;
    jb_task *critical;
    uint32_t critical_count;
    double temperature;
};

/* The makespan alone is flat under most moves; the cores' other ends show the way down. */
static void evaluate(struct annealer *annealer, struct state *state)
{
    struct jb_workload workload = annealer->search->workload;
    state->makespan = jb_order_time(state->order, workload, state->finish, annealer->core_free);
    double sum = 0;
    for (uint32_t core = 0; core < workload.cores; core++) {
        double share = annealer->core_free[core] / state->makespan;
        share *= share;
        sum += share * share * annealer->core_free[core];
    }
    state->cost = state->makespan + weight_of_other_ends * sum / workload.cores;
}

static void find_critical_path(struct annealer *annealer)
{
    struct jb_workload workload = annealer->search->workload;
    const struct state *now = &annealer->now;
    annealer->critical_count = 0;
    jb_task later = JB_NO_TASK;
    for (uint32_t k = workload.dag->task_count; k-- > 0;) {
        jb_task j = now->order.sequence[k];
        annealer->position[j] = k;
        bool holds_up = later == JB_NO_TASK && now->finish[j] == now->makespan;
        if (later != JB_NO_TASK && now->order.core[j] == now->order.core[later])
            holds_up = now->finish[j] + workload.durations[later] == now->finish[later];
        else if (later != JB_NO_TASK)
            JB_EACH_SUCCESSOR (arc, workload.dag, j)
                holds_up |= arc->task == later && now->finish[j] + jb_arc_delay(workload.dag, arc) +
                                                          workload.durations[later] ==
                                                      now->finish[later];
        if (holds_up)
            later = annealer->critical[annealer->critical_count++] = j;
    }
}

/* Ordered by start, a task that changes core lands among the tasks of its own time. */
static void sort_by_start(struct annealer *annealer)
{
    struct jb_workload workload = annealer->search->workload;
    struct state *now = &annealer->now;
    uint32_t count = workload.dag->task_count;
    memset(annealer->core_free, 0, workload.cores * sizeof *annealer->core_free);
    for (uint32_t k = 0; k < count; k++) {
        jb_task j = now->order.sequence[k];
        double start = annealer->core_free[now->order.core[j]];
        JB_EACH_PREDECESSOR (arc, workload.dag, j)
            start = jb_max(start, now->finish[arc->task]);
        annealer->entries[k] = (struct jb_keyed){start, j};
        annealer->core_free[now->order.core[j]] = now->finish[j];
    }
    jb_sort_keyed(annealer->entries, annealer->entries + count, count);
    for (uint32_t k = 0; k < count; k++)
        now->order.sequence[k] = annealer->entries[k].item;
    find_critical_path(annealer);
}

static uint32_t draw(struct annealer *annealer, uint32_t limit)
{
    return jb_random_below(&annealer->search->random, limit);
}

/* The positions that `task` can take without passing a predecessor or a successor. */
static void find_range(const struct annealer *annealer, jb_task task, uint32_t *low, uint32_t *high)
{
    const struct jb_dag *dag = annealer->search->workload.dag;
    *low = 0;
    *high = dag->task_count - 1;
    JB_EACH_PREDECESSOR (arc, dag, task)
        *low = annealer->position[arc->task] >= *low ? annealer->position[arc->task] + 1 : *low;
    JB_EACH_SUCCESSOR (arc, dag, task)
        *high = annealer->position[arc->task] <= *high ? annealer->position[arc->task] - 1 : *high;
}

static void shift(struct annealer *annealer, jb_task task)
{
    uint32_t low;
    uint32_t high;
    find_range(annealer, task, &low, &high);
    uint32_t to = low + draw(annealer, high - low + 1);
    jb_task *sequence = annealer->next.order.sequence;
    for (uint32_t at = annealer->position[task]; at != to; at = at < to ? at + 1 : at - 1)
        sequence[at] = sequence[at < to ? at + 1 : at - 1];
    sequence[to] = task;
}

/* Swaps the task's core with another task's, and its place too where precedence allows. */
static void trade(struct annealer *annealer, jb_task task)
{
    struct jb_order order = annealer->next.order;
    uint32_t low;
    uint32_t high;
    find_range(annealer, task, &low, &high);
    jb_task other = order.sequence[low + draw(annealer, high - low + 1)];
    uint32_t core = order.core[task];
    order.core[task] = order.core[other];
    order.core[other] = core;
    find_range(annealer, other, &low, &high);
    if (annealer->position[task] >= low && annealer->position[task] <= high) {
        order.sequence[annealer->position[task]] = other;
        order.sequence[annealer->position[other]] = task;
    }
}

/* A neighbour's core saves a delay; any other core may save a wait. */
static uint32_t draw_core(struct annealer *annealer, jb_task task)
{
    const struct jb_dag *dag = annealer->search->workload.dag;
    uint32_t inputs = dag->first_in[task + 1] - dag->first_in[task];
    uint32_t degree = inputs + dag->first_out[task + 1] - dag->first_out[task];
    uint32_t pick = draw(annealer, 2 * degree + 1);
    const uint32_t *core = annealer->now.order.core;
    uint32_t chosen = core[task];
    if (pick < degree)
        chosen = core[pick < inputs ? dag->in[dag->first_in[task] + pick].task
                                    : dag->out[dag->first_out[task] + pick - inputs].task];
    return chosen != core[task] ? chosen : draw(annealer, annealer->search->workload.cores);
}

/* Two cores swap all that they run from `task` on, or up to it; clusters so move whole. */
static void cross_over(struct annealer *annealer, jb_task task, bool merges)
{
    struct jb_order order = annealer->next.order;
    uint32_t a = order.core[task];
    uint32_t b = draw_core(annealer, task);
    bool is_forward = draw(annealer, 2);
    uint32_t end =
        is_forward ? annealer->search->workload.dag->task_count : annealer->position[task] + 1;
    for (uint32_t k = is_forward ? annealer->position[task] : 0; k < end; k++) {
        uint32_t *core = &order.core[order.sequence[k]];
        *core = *core == a ? b : *core == b && !merges ? a : *core;
    }
}

/* Takes along the neighbours that share its core, which a lone move would cut off. */
static void move_group(struct annealer *annealer, jb_task task)
{
    const struct jb_dag *dag = annealer->search->workload.dag;
    uint32_t *core = annealer->next.order.core;
    uint32_t from = core[task];
    uint32_t to = core[task] = draw_core(annealer, task);
    bool is_forward = draw(annealer, 2);
    const struct jb_arc *arcs = is_forward ? dag->out : dag->in;
    const uint32_t *first = is_forward ? dag->first_out : dag->first_in;
    for (uint32_t a = first[task]; a < first[task + 1]; a++)
        core[arcs[a].task] = core[arcs[a].task] == from ? to : core[arcs[a].task];
}

static void propose(struct annealer *annealer)
{
    uint32_t count = annealer->search->workload.dag->task_count;
    jb_order_copy(annealer->next.order, annealer->now.order, count);
    jb_task task = draw(annealer, 2) ? annealer->critical[draw(annealer, annealer->critical_count)]
                                     : draw(annealer, count);
    uint32_t kind = draw(annealer, 16);
    if (kind < 7)
        annealer->next.order.core[task] = draw_core(annealer, task);
    if (kind >= 3 && kind < 9)
        shift(annealer, task);
    else if (kind >= 9 && kind < 13)
        trade(annealer, task);
    else if (kind == 13)
        move_group(annealer, task);
    else if (kind > 13)
        cross_over(annealer, task, kind == 15 && draw(annealer, 2));
}

static void try_move(struct annealer *annealer)
{
    struct jb_search *search = annealer->search;
    const struct jb_dag *dag = search->workload.dag;
    propose(annealer);
    jb_order_obey_ties(annealer->next.order, dag);
    evaluate(annealer, &annealer->next);
    search->effort->spent +=
        20 + 0.8 * (dag->task_count + dag->edge_count + search->workload.cores);
    double rise = annealer->next.cost - annealer->now.cost;
    if (annealer->next.makespan < search->makespan) {
        search->makespan = annealer->next.makespan;
        jb_order_copy(search->order, annealer->next.order, dag->task_count);
    } else if (rise > 12 * annealer->temperature ||
               (rise > 0 &&
                jb_random_share(&search->random) > exp(-rise / annealer->temperature))) {
        return;
    }
    struct state former = annealer->now;
    annealer->now = annealer->next;
    annealer->next = former;
    find_critical_path(annealer);
    search->effort->spent += 0.8 * (dag->task_count + dag->edge_count);
}

/* One descent, from a heat that depends on how many moves each task can expect. */
static void cool(struct annealer *annealer, double steps, double heat)
{
    struct jb_search *search = annealer->search;
    double start = search->effort->spent;
    jb_order_copy(annealer->now.order, search->order, search->workload.dag->task_count);
    evaluate(annealer, &annealer->now);
    while (jb_search_goes_on(search) && search->effort->spent < start + steps) {
        annealer->temperature = heat * exp(-log_cooling * (search->effort->spent - start) / steps);
        sort_by_start(annealer);
        for (int move = 0; move < MOVES_PER_BATCH; move++)
            try_move(annealer);
    }
}

static void run(struct annealer *annealer)
{
    struct jb_search *search = annealer->search;
    const struct jb_dag *dag = search->workload.dag;
    double typical = 0;
    for (jb_task j = 0; j < dag->task_count; j++)
        typical += search->workload.durations[j] / dag->task_count;
    for (uint32_t e = 0; e < dag->edge_count; e++)
        typical += weight_of_delays * jb_arc_delay(dag, &dag->out[e]) / dag->edge_count;

    double full_descent =
        moves_per_task * dag->task_count * (30.0 + dag->task_count + dag->edge_count);
    double available = search->until - search->effort->spent;
    double steps = available / ceil(available / full_descent);
    double heat = first_heat * typical * jb_min(1, 2 * steps / full_descent);
    while (jb_search_goes_on(search))
        cool(annealer, steps, heat * (0.3 + 1.4 * jb_random_share(&search->random)));
}

int jb_search_anneal(struct jb_search *search)
{
    uint32_t count = search->workload.dag->task_count;
    struct jb_arena arena = {0};
    struct annealer annealer = {
        .search = search,
        .now = {.order = jb_order_new(&arena, count), .finish = JB_ARRAY(&arena, double, count)},
        .next = {.order = jb_order_new(&arena, count), .finish = JB_ARRAY(&arena, double, count)},
        .position = JB_ARRAY(&arena, uint32_t, count),
        .core_free = JB_ARRAY(&arena, double, search->workload.cores),
        .entries = JB_ARRAY(&arena, struct jb_keyed, 2 * (size_t)count),
        .critical = JB_ARRAY(&arena, jb_task, count)};
    int status = arena.failed ? jb_out_of_memory() : 0;
    if (status == 0 && jb_search_goes_on(search))
        run(&annealer);
    jb_arena_free(&arena);
    return status;
}
