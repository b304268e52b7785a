/* The cases on which the paper, followed to the letter, goes wrong. */
#include "tests/solver/planning.h"

static struct trial fastest(jb_graph *graph, jb_algorithm algorithm, int cores)
{
    return (struct trial){
        graph, make_machine(MACHINE_CUBIC, 0),
        JB_GOAL(.fastest = true, .cores = cores, .algorithm = algorithm, .gap = 1e-8), 0};
}

/* Algorithm 3.5 would start the last task at 1.2 s, but its other input arrives at 2 s. */
static void a_favoured_task_waits_for_its_other_inputs(void **state)
{
    (void)state;
    const struct jb_edge edges[3] = {{0, 2, .delay = 1}, {1, 2, .delay = 1}};
    struct trial trial =
        fastest(graph_of((double[]){1, 1.2, 1}, 3, edges), JB_ALGORITHM_SMALL_DELAYS, 3);
    struct figures plan = figures_of(trial);
    assert_near(plan.bound, 2.6, 1e-7);
    assert_near(plan.seconds, 3, 1e-9);
    assert_near(plan.guarantee, 4.0 / 3, 1e-12);
    trial_free(trial);
}

static void expect_on_two_cores(jb_graph *graph, double seconds)
{
    struct trial trial = fastest(graph, JB_ALGORITHM_TWO_CORE, 2);
    struct figures plan = figures_of(trial);
    assert_near(plan.seconds, seconds, 1e-7);
    assert_near(plan.bound, seconds, 1e-7);
    trial_free(trial);
}

/* Lemma 2.10's exchange would pair a task with itself. */
static void two_pairs_may_share_a_task(void **state)
{
    (void)state;
    const struct jb_edge fork[3] = {{1, 2, .delay = 0}, {1, 3, .delay = 0}};
    expect_on_two_cores(graph_of((double[]){3, 1, 1, 1}, 4, fork), 3);
    const struct jb_edge single[2] = {{2, 3, .delay = 0}};
    expect_on_two_cores(graph_of((double[]){1.5, 1.5, 0.5, 2.5}, 4, single), 3);
    expect_on_two_cores(graph_of((double[]){1, 1, 1}, 3, NULL), 1.5);
}

/* Constraint 7 makes each task last 2 s, and so its bound is above the true optimum. */
static void constraint_7_bounds_only_schedules_that_obey_it(void **state)
{
    (void)state;
    const struct jb_edge edges[2] = {{0, 1, .delay = 1}};
    struct trial trial =
        fastest(graph_of((double[]){1, 1}, 2, edges), JB_ALGORITHM_SMALL_DELAYS, 2);
    struct figures plain = figures_of(trial);
    assert_near(plain.seconds, 2, 1e-9);
    assert_false(plain.assumes & JB_ASSUMES_MIN_DURATION);
    trial.goal.rho = 2;
    struct figures slowed = figures_of(trial);
    assert_near(slowed.bound, 4, 1e-7);
    assert_true(slowed.assumes & JB_ASSUMES_MIN_DURATION);
    trial_free(trial);
}

/* Neither rho nor R exists here. All on one core takes 2 s, and any message takes 5 s. */
static void auto_takes_a_delay_behind_a_zero_time_task(void **state)
{
    (void)state;
    const struct jb_edge edges[3] = {{0, 1, .delay = 5}, {0, 2, .delay = 5}};
    struct trial trial = fastest(graph_of((double[]){0, 1, 1}, 3, edges), JB_ALGORITHM_AUTO, 2);
    struct figures plan = figures_of(trial);
    assert_near(plan.seconds, 2, 1e-9);
    trial_free(trial);
}

/* Three fixed tasks of 1 s and 1 J: the program idles for 1.5 s, and any list schedule for 2 s. */
static void idle_power_leaves_a_band_with_both_ends_reported(void **state)
{
    (void)state;
    const jb_point point = {.seconds = 1, .joules = 1};
    struct trial trial = {graph_of(NULL, 0, NULL), make_machine(MACHINE_CUBIC, 2),
                          JB_GOAL(.joules = 6.5, .cores = 2, .algorithm = JB_ALGORITHM_LIST), 0};
    for (int j = 0; j < 3; j++)
        assert_ok(
            jb_graph_add_task(trial.graph, NULL, &JB_TASK(.points = &point, .point_count = 1)));
    jb_plan *plan;
    assert_fails(jb_plan_new(&plan, trial.graph, trial.machine, &trial.goal), JB_ERROR_UNREACHABLE,
                 "is 7 J");
    const char *floor = strstr(jb_last_error(), "below ");
    require(floor, "no lower end in \"%s\"", jb_last_error());
    double lower_end = strtod(floor + strlen("below "), NULL);
    assert_near(lower_end, 6, 1e-3);
    assert_at_most(lower_end, 6);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_favoured_task_waits_for_its_other_inputs),
        cmocka_unit_test(two_pairs_may_share_a_task),
        cmocka_unit_test(constraint_7_bounds_only_schedules_that_obey_it),
        cmocka_unit_test(auto_takes_a_delay_behind_a_zero_time_task),
        cmocka_unit_test(idle_power_leaves_a_band_with_both_ends_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
