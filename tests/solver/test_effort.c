/* What planning spends its steps on, and what it tells of its progress. */
#include "solver/frontier/frontier.h"
#include "solver/schedule/heft.h"
#include "tests/solver/planning.h"

/* Every leaf is ready at the start, behind all the tasks that were placed before it. */
static void heft_takes_linear_time_on_a_star(void **state)
{
    (void)state;
    const uint32_t cores = 4;
    for (int has_empty_tasks = 0; has_empty_tasks < 2; has_empty_tasks++) {
        struct graph_recipe recipe = {.shape = SHAPE_FORK_JOIN,
                                      .tasks = 20000,
                                      .width = 20000,
                                      .zero_share = 0.3 * has_empty_tasks};
        struct trial trial = trial_of(recipe, JB_ALGORITHM_LIST, (int)cores, 0);
        trial.goal.fastest = true;
        jb_plan *plan = checked_plan(trial);
        struct jb_arena arena = {0};
        double *durations = JB_ARRAY(&arena, double, recipe.tasks);
        struct jb_order order = jb_order_new(&arena, recipe.tasks);
        assert_false(arena.failed);
        for (jb_task j = 0; j < recipe.tasks; j++)
            durations[j] = task_seconds(plan, j);
        double steps = 0;
        assert_ok(jb_heft_schedule(order, (struct jb_workload){&plan->graph->dag, durations, cores},
                                   &steps));
        assert_at_most(steps, 200.0 * cores * recipe.tasks);
        jb_arena_free(&arena);
        jb_plan_free(plan);
        trial_free(trial);
    }
}

/* Most points are estimated, and the curve bends most beside its cheap end. */
static void every_point_of_a_large_frontier_is_near_its_bound(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 2; seed++) {
        struct graph_recipe recipe = {
            .shape = SHAPE_LAYERED, .tasks = 4000, .width = 40, .seed = seed};
        struct trial trial = trial_of(recipe, JB_ALGORITHM_UNLIMITED, 0, 0);
        trial.goal.fastest = true;
        jb_frontier *frontier;
        assert_ok(jb_frontier_new(&frontier, trial.graph, trial.machine, &trial.goal, 50));
        assert_int_equal(frontier->point_count, 50);
        for (size_t k = 0; k < frontier->point_count; k++)
            require_at_most(trial, frontier->points[k].seconds,
                            1.12 * frontier->points[k].lower_bound);
        jb_frontier_free(frontier);
        trial_free(trial);
    }
}

/* Its goal is `fastest` too, but it is asked for the trade and not for a plan to run soon. */
static void the_fast_end_of_a_frontier_of_tiny_tasks_uses_their_slack(void **state)
{
    (void)state;
    const jb_task chain = 200;
    struct trial trial = {NULL, make_machine(MACHINE_CUBIC, 0),
                          JB_GOAL(.fastest = true, .cores = 2), 0};
    assert_ok(jb_graph_new(&trial.graph));
    for (jb_task j = 0; j <= chain; j++) {
        assert_ok(jb_graph_add_task(trial.graph, NULL,
                                    &JB_TASK(.seconds = (j > 0 ? 1 : 2 * chain) * 1e-8)));
        assert_ok(j > 1 ? jb_graph_add_edge(trial.graph, j - 1, j, 0) : 0);
    }
    jb_frontier *frontier;
    assert_ok(jb_frontier_new(&frontier, trial.graph, trial.machine, &trial.goal, 2));
    /* The chain runs at half speed, for a quarter of its joules. */
    require_near(trial, frontier->points[1].joules, (2 + 0.25) * chain * 1e-8, 0.01);
    jb_frontier_free(frontier);
    trial_free(trial);
}

/* Each reading is a second later, so that no report is held back. */
static double hurried_clock(void)
{
    static double seconds;
    return seconds++;
}

static int keep_first_gap_of_goal(const jb_planning_state *state, void *gap)
{
    if (strcmp(state->stage, "planning full speed") == 0)
        return 0;
    *(double *)gap = state->gap;
    return 1;
}

static void a_stage_does_not_report_the_gap_of_the_one_before(void **state)
{
    (void)state;
    struct graph_recipe recipe = {.shape = SHAPE_LAYERED, .tasks = 2000, .width = 20};
    struct trial trial = trial_of(recipe, JB_ALGORITHM_UNLIMITED, 0, 0);
    double gap = 0;
    trial.goal.energy_share = 0.6;
    trial.goal.progress = keep_first_gap_of_goal;
    trial.goal.progress_arg = &gap;
    jb_plan *plan;
    assert_ok(jb_plan_with_clock(&plan, trial.graph, trial.machine, &trial.goal, hurried_clock));
    assert_at_most(0.01, gap);
    require_near(trial, gap, plan->gap, 1e-6);
    jb_plan_free(plan);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(heft_takes_linear_time_on_a_star),
        cmocka_unit_test(every_point_of_a_large_frontier_is_near_its_bound),
        cmocka_unit_test(the_fast_end_of_a_frontier_of_tiny_tasks_uses_their_slack),
        cmocka_unit_test(a_stage_does_not_report_the_gap_of_the_one_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
