/* Tasks that are tied to a core. */
#include "tests/solver/planning.h"

static void ties_hold_in_every_kind_of_plan(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < EVERY_PAIRING; seed++) {
        int cores = seed % 9 == 0 ? 40 : 2 + (int)(seed % 5);
        struct trial trial =
            trial_of(varied_recipe(seed, 20, seed % 2 * 3.0), JB_ALGORITHM_AUTO, cores, 0);
        for (jb_task j = 0; j < trial.graph->task_count; j += 3)
            assert_ok(jb_graph_tie_task(trial.graph, j, (int)(seed + 7 * j) % cores));
        if (seed % 4 == 0) {
            jb_machine_free(trial.machine);
            assert_ok(jb_machine_new(&trial.machine,
                                     &JB_MACHINE(.cores = 3, .domains = (int[]){0, 1, 0})));
        }
        trial.goal = JB_GOAL(.deadline_share = 3, .cores = cores, .effort = 0.002);
        jb_plan *plan = checked_plan(trial);
        for (jb_task j = 0; j < trial.graph->task_count; j += 3)
            assert_int_equal(jb_plan_segments(plan, j, NULL)->core, (int)(seed + 7 * j) % cores);
        jb_plan_free(plan);
        trial_free(trial);
    }
}

static void free_tasks_make_way(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){3, 3, 2, 2, 2}, 5, NULL),
                          make_machine(MACHINE_CUBIC, 0),
                          JB_GOAL(.fastest = true, .cores = 2, .effort = 0.1), 0};
    assert_ok(jb_graph_tie_task(trial.graph, 3, 0));
    assert_ok(jb_graph_tie_task(trial.graph, 4, 0));
    jb_plan *plan = checked_plan(trial);
    assert_near(plan->makespan, 6, 1e-9);

    plan->graph->tasks[0].tie = 1;
    assert_fails(jb_plan_check(plan), JB_ERROR_CHECK, "tied to core 0");
    jb_plan_free(plan);
    trial_free(trial);
}

static void impossible_ties_are_refused(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){1}, 1, NULL), make_machine(MACHINE_CUBIC, 0),
                          JB_GOAL(.fastest = true, .cores = 2), 0};
    assert_fails(jb_graph_tie_task(trial.graph, 1, 0), JB_ERROR_INVALID, "unknown task");
    assert_fails(jb_graph_tie_task(trial.graph, 0, -2), JB_ERROR_INVALID, "core");
    assert_ok(jb_graph_tie_task(trial.graph, 0, 2));
    jb_plan *plan;
    assert_fails(jb_plan_new(&plan, trial.graph, trial.machine, &trial.goal), JB_ERROR_INVALID,
                 "tied to core 2");
    trial.goal.algorithm = JB_ALGORITHM_LIST;
    assert_ok(jb_graph_tie_task(trial.graph, 0, 1));
    assert_fails(jb_plan_new(&plan, trial.graph, trial.machine, &trial.goal), JB_ERROR_INVALID,
                 "any core");
    assert_ok(jb_graph_tie_task(trial.graph, 0, JB_ANY_CORE));
    assert_near(figures_of(trial).seconds, 1, 1e-9);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ties_hold_in_every_kind_of_plan),
        cmocka_unit_test(free_tasks_make_way),
        cmocka_unit_test(impossible_ties_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
