/* The controller and rebalancing on real threads, over a made-up clock. */
#include "runtime/clock.h"
#include "tests/runtime/fake_host.h"
#include "tests/runtime/plans.h"

enum {
    TASKS = 30
};

static const double estimate = 0.02;
static const double long_estimate = 2; /* no stall of a busy host uses up such a surplus */
static const double patience = 120;

static jb_plan *plan_tasks(const jb_runtime *runtime, jb_task_fn run, double seconds,
                           const jb_goal *goal)
{
    jb_graph *graph = new_graph();
    for (int k = 0; k < TASKS; k++)
        add_task(graph, run, NULL, seconds);
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), goal));
    jb_graph_free(graph);
    return plan;
}

struct turn {
    double planned_speed;
    bool is_upward;
    int instant_tasks; /* before the one that waits */
};

static bool has_turned(const struct turn *turn, double speed)
{
    return turn->is_upward ? speed > 1.1 * turn->planned_speed : speed < 0.9 * turn->planned_speed;
}

/* One task lasts until the made-up clock has turned. The others take no time. */
static int await_turn(void *unused)
{
    (void)unused;
    struct turn *turn = jb_run_arg();
    if (turn->instant_tasks-- != 0)
        return 0;
    for (double limit = jb_now() + patience; jb_now() < limit; nap(1e-3))
        if (has_turned(turn, fake_host.speed))
            return 0;
    return jb_task_fail(1, "the clock did not turn");
}

static void assert_turn(const jb_goal *goal, bool has_surplus, bool is_upward)
{
    jb_runtime *runtime = new_runtime(1, JB_DVFS_CPUFREQ);
    jb_plan *plan = plan_tasks(runtime, await_turn, has_surplus ? long_estimate : estimate, goal);
    struct turn turn = {plan->segments[0].speed, is_upward, has_surplus ? TASKS / 2 : 0};
    jb_report *report;
    assert_ok(jb_run_with(runtime, plan, &JB_RUN(.arg = &turn), &report));
    bool is_reported = false;
    for (jb_task j = 0; j < TASKS; j++)
        for (size_t k = 0; k < jb_report_segment_count(report, j); k++)
            is_reported |= has_turned(&turn, segment_of(report, j, k).speed);
    assert_true(is_reported && jb_report_was_steered(report));
    jb_report_free(report);
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

static void wrong_estimates_turn_the_clock_the_right_way(void **state)
{
    (void)state;
    for (int has_surplus = 0; has_surplus < 2; has_surplus++) {
        assert_turn(&JB_GOAL(.energy_share = 0.5), has_surplus, has_surplus);
        assert_turn(&JB_GOAL(.deadline_share = 1.8), has_surplus, !has_surplus);
    }
}

static int oversleep(void *unused)
{
    (void)unused;
    nap(20 * estimate);
    return 0;
}

static void a_lost_budget_stops_the_run_in_every_mode(void **state)
{
    (void)state;
    for (jb_dvfs dvfs = JB_DVFS_CPUFREQ; dvfs <= JB_DVFS_OFF; dvfs++) {
        jb_runtime *runtime = new_runtime(1, dvfs);
        jb_plan *plan = plan_tasks(runtime, oversleep, estimate, &JB_GOAL(.energy_share = 0.1));
        jb_report *report;
        assert_fails(jb_run_with(runtime, plan, &JB_RUN(.on_miss = JB_ON_MISS_STOP), &report),
                     JB_ERROR_MISSED, "could not be kept");
        assert_false(jb_report_budget_met(report));
        int done = 0;
        for (jb_task j = 0; j < TASKS; j++)
            done += jb_report_task_outcome(report, j) == JB_OUTCOME_DONE;
        assert_in_range(done, 0, TASKS / 2);
        assert_fails(jb_run_with(runtime, plan, &JB_RUN(.on_miss = JB_ON_MISS_STOP), NULL),
                     JB_ERROR_MISSED, "could not be kept");
        jb_report_free(report);
        jb_plan_free(plan);
        jb_runtime_free(runtime);
    }
}

static int wait_for_flag(void *flag)
{
    while (!atomic_load((atomic_bool *)flag))
        nap(1e-4);
    return 0;
}

static int set_flag(void *flag)
{
    atomic_store((atomic_bool *)flag, true);
    return 0;
}

/* Task 0 ends only after task 1, which is behind it on its core. The other worker left long ago. */
static void an_idle_worker_takes_ready_work_from_a_late_one(void **state)
{
    (void)state;
    atomic_bool flag = false;
    jb_graph *graph = new_graph();
    add_task(graph, wait_for_flag, &flag, 1e-3);
    add_task(graph, set_flag, &flag, 1e-3);
    add_task(graph, NULL, NULL, 1e-3);
    add_task(graph, NULL, NULL, 1e-3);
    assert_ok(jb_graph_tie_task(graph, 0, 0));
    assert_ok(jb_graph_tie_task(graph, 2, 0));
    jb_plan *plan = PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1e-3, 1}, {1, 0, 1e-3, 2e-3, 1},
                                 {2, 0, 2e-3, 3e-3, 1}, {3, 1, 0, 1e-3, 1});
    jb_runtime *runtime = new_runtime(2, JB_DVFS_OFF);
    jb_report *report;
    assert_ok(jb_run(runtime, plan, &report));
    assert_int_equal(segment_of(report, 1, 0).core, 1);
    assert_int_equal(segment_of(report, 2, 0).core, 0);
    assert_int_equal(jb_report_moved_task_count(report), 1);
    flag = false;
    assert_ok(jb_run(runtime, plan, NULL));
    jb_report_free(report);
    jb_runtime_free(runtime);
    jb_plan_free(plan);
}

static void an_emulated_run_with_exact_costs_is_left_alone(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(3, JB_DVFS_EMULATE);
    jb_plan *plan = plan_tasks(runtime, NULL, long_estimate / 20, &JB_GOAL(.energy_share = 0.6));
    jb_report *report;
    assert_ok(jb_run_with(runtime, plan, &JB_RUN(.on_miss = JB_ON_MISS_STOP), &report));
    assert_false(jb_report_was_steered(report));
    assert_int_equal(jb_report_moved_task_count(report), 0);
    assert_near(jb_report_joules(report), jb_plan_joules(plan), 1e-4);
    jb_report_free(report);
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_estimates_turn_the_clock_the_right_way),
        cmocka_unit_test(a_lost_budget_stops_the_run_in_every_mode),
        cmocka_unit_test(an_idle_worker_takes_ready_work_from_a_late_one),
        cmocka_unit_test(an_emulated_run_with_exact_costs_is_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
