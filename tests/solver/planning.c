#include "tests/solver/planning.h"

jb_machine *make_machine(enum machine_kind kind, double idle_watts)
{
    static const jb_level convex[] = {{.mhz = 500, .watts = 0.04},
                                      {.mhz = 1000, .watts = 0.15},
                                      {.mhz = 1500, .watts = 0.45},
                                      {.mhz = 2000, .watts = 1}};
    static const jb_level ragged[] = {{.mhz = 1200, .watts = 0.55}, {.mhz = 400, .watts = 0.12},
                                      {.mhz = 2000, .watts = 1.1},  {.mhz = 700, .watts = 0.14},
                                      {.mhz = 1800, .watts = 1.2},  {.mhz = 1500, .watts = 0.5}};
    jb_machine_options options = JB_MACHINE(.idle_watts = idle_watts);
    if (kind != MACHINE_CUBIC) {
        options.levels = kind == MACHINE_CONVEX ? convex : ragged;
        options.level_count = kind == MACHINE_CONVEX ? JB_COUNT(convex) : JB_COUNT(ragged);
    }
    jb_machine *machine;
    assert_ok(jb_machine_new(&machine, &options));
    return machine;
}

jb_graph *graph_of(const double *seconds, size_t count, const struct jb_edge *edges)
{
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    for (size_t j = 0; j < count; j++)
        assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.seconds = seconds[j])));
    for (; edges && edges->from != edges->to; edges++)
        assert_ok(jb_graph_add_edge(graph, edges->from, edges->to, edges->delay));
    return graph;
}

struct graph_recipe varied_recipe(uint32_t seed, uint32_t tasks, double delay)
{
    return (struct graph_recipe){.shape = (enum graph_shape)(seed % SHAPE_COUNT),
                                 .costs = (enum graph_costs)(seed % COSTS_UNBOUNDED),
                                 .tasks = tasks,
                                 .width = 2 + seed % 7 / 2,
                                 .seed = seed,
                                 .delay = delay};
}

struct trial trial_of(struct graph_recipe recipe, jb_algorithm algorithm, int cores,
                      double idle_watts)
{
    uint64_t kind = (recipe.seed + recipe.seed / COSTS_UNBOUNDED) % MACHINE_COUNT;
    jb_graph *graph = make_graph(recipe);
    cores = cores > 0 ? cores : (int)jb_graph_task_count(graph);
    return (struct trial){graph, make_machine((enum machine_kind)kind, idle_watts),
                          JB_GOAL(.cores = cores, .algorithm = algorithm), (uint32_t)recipe.seed};
}

void trial_free(struct trial trial)
{
    jb_graph_free(trial.graph);
    jb_machine_free(trial.machine);
}

void set_budget(struct trial *trial, double share)
{
    jb_goal thrifty = trial->goal;
    thrifty.joules = 1e-30;
    thrifty.best_effort = true;
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, trial->graph, trial->machine, &thrifty));
    double least = jb_plan_joules(plan);
    trial->goal.joules = least + share * fmax(0, jb_plan_full_speed_joules(plan) - least);
    jb_plan_free(plan);
}

jb_plan *checked_plan(struct trial trial)
{
    jb_plan *plan;
    require(jb_plan_new(&plan, trial.graph, trial.machine, &trial.goal) == 0 &&
                jb_plan_check(plan) == 0,
            "seed %u, %s on %d cores: %s", trial.seed, jb_algorithm_name(trial.goal.algorithm),
            trial.goal.cores, jb_last_error());
    assert_true(jb_plan_meets_goal(plan));
    if (trial.goal.joules > 0)
        assert_at_most(jb_plan_joules(plan), trial.goal.joules);
    if (trial.goal.deadline > 0)
        assert_at_most(jb_plan_seconds(plan), trial.goal.deadline);
    return plan;
}

struct figures figures_of(struct trial trial)
{
    jb_plan *plan = checked_plan(trial);
    struct figures figures = {jb_plan_seconds(plan),     jb_plan_joules(plan),
                              jb_plan_lower_bound(plan), jb_plan_energy_lower_bound(plan),
                              jb_plan_guarantee(plan),   jb_plan_gap(plan),
                              plan->bound_assumes};
    jb_plan_free(plan);
    return figures;
}

bool has_note(const jb_plan *plan, const char *words)
{
    for (size_t k = 0; jb_plan_note(plan, k); k++)
        if (strstr(jb_plan_note(plan, k), words))
            return true;
    return false;
}

double task_seconds(const jb_plan *plan, jb_task task)
{
    size_t count;
    const jb_segment *segments = jb_plan_segments(plan, task, &count);
    double seconds = 0;
    for (size_t k = 0; k < count; k++)
        seconds += segments[k].end - segments[k].start;
    return seconds;
}

double longest_delay(const jb_graph *graph)
{
    double delay = 0;
    for (uint32_t e = 0; e < graph->edges.count; e++)
        delay = fmax(delay, jb_graph_edge(graph, e).delay);
    return delay;
}

double shortest_task(const jb_graph *graph)
{
    double seconds = HUGE_VAL;
    for (jb_task j = 0; j < graph->task_count; j++)
        seconds = fmin(seconds, jb_cost_shortest(jb_graph_cost(graph, j)));
    return seconds;
}
