/* Gives the tasks of a graph that is being planned their learned costs. */
#include "runtime/costs/roll.h"
#include "runtime/costs/sync.h"
#include "solver/base/error.h"

#include <math.h>

static const double least_share_of_typical = 1e-6;

struct kind {
    const struct jb_cost_fit *fit;
    double total_size;
    uint32_t sized_tasks;
};

static void apply_fit(const struct jb_cost_fit *fit, struct jb_cost *cost)
{
    jb_estimate estimate = jb_cost_fit_at(fit, cost->size, cost->memory_bound);
    cost->learned = true;
    cost->seconds = estimate.seconds;
    if (!isnan(estimate.memory_bound))
        cost->memory_bound = estimate.memory_bound;
}

static void apply_fits(jb_graph *graph, const struct jb_roll *roll, struct kind *kinds)
{
    for (uint32_t p = 0; p < graph->profiles.count; p++) {
        if (roll->key_of[p] == JB_NO_NAME)
            continue;
        struct kind *kind = &kinds[roll->key_of[p]];
        struct jb_profile *profile = &graph->profiles.items[p];
        if (kind->fit)
            apply_fit(kind->fit, &profile->cost);
        kind->total_size += profile->cost.size * profile->users;
        kind->sized_tasks += profile->cost.size > 0 ? profile->users : 0;
    }
}

/* A new kind is taken to be an average one. Its sizes have a unit of their own. */
static void guess_from_sizes(jb_graph *graph, const struct jb_roll *roll, const struct kind *kinds)
{
    double typical = jb_graph_typical_seconds(graph);
    for (uint32_t p = 0; p < graph->profiles.count; p++) {
        struct jb_cost *cost = &graph->profiles.items[p].cost;
        if (roll->key_of[p] == JB_NO_NAME || cost->seconds > 0 || cost->size == 0)
            continue;
        const struct kind *kind = &kinds[roll->key_of[p]];
        cost->seconds = typical * fmax(cost->size / kind->total_size * kind->sized_tasks,
                                       least_share_of_typical);
    }
}

static bool has_stored_kind(const jb_graph *graph, const struct jb_roll *roll)
{
    struct jb_task_key key = {0};
    for (uint32_t k = 0; !key.is_stored && k < roll->key_count; k++)
        jb_roll_key(&key, roll, graph, k);
    return key.is_stored;
}

static int fill_in(jb_costs *costs, jb_graph *graph, struct jb_roll *roll)
{
    struct kind *kinds = JB_ARRAY(&roll->arena, struct kind, roll->key_count);
    int status = kinds ? jb_costs_lock(costs) : jb_out_of_memory();
    if (status)
        return status;
    if (has_stored_kind(graph, roll))
        status = jb_costs_load(costs);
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
