/* Gives the tasks of a graph that is being planned their learned costs. */
#include "runtime/costs/roll.h"
#include "solver/base/error.h"

#include <math.h>

static const double least_share_of_typical = 1e-6;

struct kind {
    const struct jb_cost_fit *fit;
    const struct jb_cost *latest; /* that was filled in; most neighbours are alike */
    double latest_share;          /* that it stated */
    double total_size;
    uint32_t sized_tasks;
};

static void apply_fit(struct kind *kind, struct jb_cost *cost)
{
    if (kind->latest && kind->latest->size == cost->size &&
        kind->latest_share == cost->memory_bound) {
        *cost = *kind->latest;
        return;
    }
    kind->latest = cost;
    kind->latest_share = cost->memory_bound;
    jb_estimate estimate = jb_cost_fit_at(kind->fit, cost->size, cost->memory_bound);
    cost->learned = true;
    cost->seconds = estimate.seconds;
    if (!isnan(estimate.memory_bound))
        cost->memory_bound = estimate.memory_bound;
}

static void apply_fits(jb_graph *graph, const struct jb_roll *roll, struct kind *kinds)
{
    for (jb_task j = 0; j < graph->task_count; j++) {
        if (roll->key_of[j] == JB_NO_NAME)
            continue;
        struct kind *kind = &kinds[roll->key_of[j]];
        struct jb_cost *cost = &graph->tasks[j].cost;
        if (kind->fit)
            apply_fit(kind, cost);
        kind->total_size += cost->size;
        kind->sized_tasks += cost->size > 0;
    }
}

/* A new kind is taken to be an average one. Its sizes have a unit of their own. */
static void guess_from_sizes(jb_graph *graph, const struct jb_roll *roll, const struct kind *kinds)
{
    double typical = jb_graph_typical_seconds(graph);
    for (jb_task j = 0; j < graph->task_count; j++) {
        struct jb_cost *cost = &graph->tasks[j].cost;
        if (roll->key_of[j] == JB_NO_NAME || cost->seconds > 0 || cost->size == 0)
            continue;
        const struct kind *kind = &kinds[roll->key_of[j]];
        cost->seconds = typical * fmax(cost->size / kind->total_size * kind->sized_tasks,
                                       least_share_of_typical);
    }
}

static int fill_in(jb_costs *costs, jb_graph *graph, struct jb_roll *roll)
{
    struct kind *kinds = JB_ARRAY(&roll->arena, struct kind, roll->key_count);
    int status = kinds ? jb_costs_lock(costs) : jb_out_of_memory();
    if (status)
        return status;
    for (uint32_t k = 0; status == 0 && k < roll->key_count; k++) {
        struct jb_task_key key;
        jb_roll_key(&key, roll, graph, k);
        status = jb_costs_find(costs, &key, &kinds[k].fit);
    }
    if (status == 0)
        apply_fits(graph, roll, kinds);
    jb_costs_unlock(costs);
    if (status == 0)
        guess_from_sizes(graph, roll, kinds);
    return status;
}

int jb_costs_fill_in(struct jb_estimator *estimator, jb_graph *snapshot)
{
    struct jb_roll roll;
    int status = jb_roll_call(&roll, snapshot);
    if (status == 0)
        status = fill_in((jb_costs *)estimator, snapshot, &roll);
    jb_arena_free(&roll.arena);
    return status;
}
