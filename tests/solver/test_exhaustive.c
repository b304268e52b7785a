/* On tiny graphs every schedule is tried: no bound is above the best, and auto comes near it. */
#include "tests/solver/reference.h"

enum {
    MAX_TASKS = 7,
    MAX_SEEN = 4096
};

struct search {
    struct trial trial;
    uint32_t core[MAX_TASKS];
    jb_task previous[MAX_TASKS];
    jb_task last[MAX_TASKS]; /* by core */
    double finish[MAX_TASKS];
    unsigned placed; /* a bit for each task */
    jb_task seen[MAX_SEEN][MAX_TASKS];
    size_t seen_count;
    double best;
};

/* At full speed; negative while a predecessor has no place. */
static double earliest_start(const struct search *search, jb_task task, uint32_t core)
{
    const jb_graph *graph = search->trial.graph;
    double start = search->last[core] == JB_NO_TASK ? 0 : search->finish[search->last[core]];
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(graph, e);
        if (edge.to != task)
            continue;
        if (!(search->placed >> edge.from & 1))
            return -1;
        double delay = search->core[edge.from] == core ? 0 : edge.delay;
        start = fmax(start, search->finish[edge.from] + delay);
    }
    return start;
}

/* Many orders of placing give the same schedule, and one linear program is enough for them all. */
static double best_durations(struct search *search)
{
    for (size_t k = 0; k < search->seen_count; k++)
        if (memcmp(search->seen[k], search->previous, sizeof search->previous) == 0)
            return HUGE_VAL;
    require(search->seen_count < MAX_SEEN, "too many schedules");
    memcpy(search->seen[search->seen_count++], search->previous, sizeof search->previous);
    return reference_value(search->trial, (struct program){PROGRAM_PLACED, .core = search->core,
                                                           .previous = search->previous});
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_TASKS */
static void place_rest(struct search *search, uint32_t cores_used, double makespan)
{
    const struct trial *trial = &search->trial;
    uint32_t tasks = trial->graph->task_count;
    if (trial->goal.fastest && makespan >= search->best)
        return;
    if (search->placed == (1U << tasks) - 1)
        search->best = fmin(search->best, trial->goal.fastest ? makespan : best_durations(search));
    for (jb_task j = 0; j < tasks; j++) {
        for (uint32_t core = 0; core <= cores_used && core < (uint32_t)trial->goal.cores; core++) {
            double start = search->placed >> j & 1 ? -1 : earliest_start(search, j, core);
            if (start < 0)
                break;
            search->finish[j] = start + jb_cost_shortest(jb_graph_cost(trial->graph, j));
            search->core[j] = core;
            search->previous[j] = search->last[core];
            search->last[core] = j;
            search->placed ^= 1U << j;
            place_rest(search, cores_used + (core == cores_used),
                       fmax(makespan, search->finish[j]));
            search->placed ^= 1U << j;
            search->last[core] = search->previous[j];
        }
    }
}

static double optimum_of(struct trial trial)
{
    struct search search = {.trial = trial, .best = HUGE_VAL};
    for (size_t core = 0; core < MAX_TASKS; core++)
        search.last[core] = JB_NO_TASK;
    place_rest(&search, 0, 0);
    return search.best;
}

/* Returns auto's ratio to the optimum. */
static double compare_with_optimum(struct trial trial)
{
    const double reference_error = 1e-6;
    double optimum = optimum_of(trial);
    bool has_deadline = trial.goal.deadline > 0;
    struct figures plan = figures_of(trial);
    double achieved = has_deadline ? plan.joules : plan.seconds;
    require_at_most(trial, optimum, achieved * (1 + reference_error));
    require_at_most(trial, achieved, 1.1 * optimum);

    for (jb_algorithm algorithm = 0; jb_algorithm_name(algorithm); algorithm++) {
        jb_plan *other;
        trial.goal.algorithm = algorithm;
        if (jb_plan_new(&other, trial.graph, trial.machine, &trial.goal) != 0)
            continue;
        assert_ok(jb_plan_check(other));
        double bound =
            has_deadline ? jb_plan_energy_lower_bound(other) : jb_plan_lower_bound(other);
        require_at_most(trial, bound, optimum * (1 + reference_error));
        jb_plan_free(other);
    }
    return achieved / optimum;
}

static struct trial tiny_trial(uint32_t seed, uint32_t tasks, double idle_watts)
{
    const double delays[] = {0, 1, 0, 6};
    struct graph_recipe recipe = varied_recipe(seed, tasks, delays[seed % 4]);
    recipe.shape = recipe.shape == SHAPE_CHOLESKY ? SHAPE_RANDOM : recipe.shape;
    recipe.width = recipe.shape == SHAPE_RANDOM ? 1 : recipe.width;
    recipe.zero_share = seed % 13 == 0 ? 0.25 : 0;
    struct trial trial = trial_of(recipe, JB_ALGORITHM_AUTO, seed % 7 < 5 ? 2 : 3, idle_watts);
    trial.goal.effort = 0.01;
    return trial;
}

static void at_full_speed(void **state)
{
    (void)state;
    double mean = 0;
    for (uint32_t seed = 0; seed < 100; seed++) {
        struct trial trial = tiny_trial(seed, MAX_TASKS, 0);
        trial.goal.fastest = true;
        mean += compare_with_optimum(trial) / 100;
        trial_free(trial);
    }
    assert_at_most(mean, 1.002);
}

/* Whole numbers let the planner round its bound up, and make for ties. */
static void with_whole_numbers(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 100; seed++) {
        struct trial trial = tiny_trial(seed * COSTS_UNBOUNDED + COSTS_SECONDS, MAX_TASKS, 0);
        JB_EACH_PROFILE (profile, &trial.graph->profiles)
            profile->cost.seconds = round(profile->cost.seconds);
        struct jb_edges *edges = &trial.graph->edges;
        for (uint32_t e = 0; edges->delays && e < edges->count; e++)
            edges->delays[e] = round(edges->delays[e]);
        trial.goal.fastest = true;
        compare_with_optimum(trial);
        trial_free(trial);
    }
}

static void within_a_budget_or_a_deadline(void **state)
{
    (void)state;
    double mean = 0;
    for (uint32_t seed = 0; seed < 40; seed++) {
        struct trial trial = tiny_trial(seed, 5, seed % 11 < 3 ? 0.2 : 0);
        if (seed < 24) {
            set_budget(&trial, 0.4);
        } else {
            trial.goal.fastest = true;
            trial.goal.deadline = 1.3 * optimum_of(trial);
            trial.goal.fastest = false;
        }
        mean += compare_with_optimum(trial) / 40;
        trial_free(trial);
    }
    assert_at_most(mean, 1.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(at_full_speed),
        cmocka_unit_test(with_whole_numbers),
        cmocka_unit_test(within_a_budget_or_a_deadline),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
