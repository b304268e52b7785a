/* The controller and rebalancing on real threads, over a made-up clock. */
#include "runtime/clock.h"
#include "tests/runtime/fake_host.h"
#include "tests/runtime/plans.h"

enum {
    TASKS = 30
};

static const double estimate = 0.02;

/* Goes as fast as the made-up clock is set. The run's argument is its work. */
static int follow_the_clock(void *unused)
{
    (void)unused;
    double work = *(const double *)jb_run_arg();
    for (double then = jb_now(); work > 0;) {
        double now = jb_now();
        work -= (now - then) * fake_host.speed;
        then = now;
    }
    return 0;
}

static jb_plan *plan_tasks(const jb_runtime *runtime, jb_task_fn run, const jb_goal *goal)
{
    jb_graph *graph = new_graph();
    for (int k = 0; k < TASKS; k++)
        add_task(graph, run, NULL, estimate);
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), goal));
    jb_graph_free(graph);
    return plan;
}

/* The mean speed in the report, as a multiple of the plan's. */
static double haste(jb_runtime *runtime, const jb_plan *plan, double factor)
{
    double work = factor * estimate;
    jb_report *report;
    assert_ok(jb_run_with(runtime, plan, &JB_RUN(.arg = &work), &report));
    assert_true(jb_report_was_steered(report));
    double seconds = 0;
    double done = 0;
    for (jb_task j = 0; j < TASKS; j++) {
        for (size_t k = 0; k < jb_report_segment_count(report, j); k++) {
            jb_segment segment = segment_of(report, j, k);
            seconds += segment.end - segment.start;
            done += (segment.end - segment.start) * segment.speed;
        }
    }
    assert_true(fake_host.speed != plan->segments[0].speed);
    jb_report_free(report);
    return done / seconds / plan->segments[0].speed;
}

/* The errors are large, so that no stall of a busy host can turn a surplus into a deficit. */
static void wrong_estimates_turn_the_clock_the_right_way(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(1, JB_DVFS_CPUFREQ);
    jb_plan *frugal = plan_tasks(runtime, follow_the_clock, &JB_GOAL(.energy_share = 0.5));
    jb_plan *timely = plan_tasks(runtime, follow_the_clock, &JB_GOAL(.deadline_share = 1.8));
    assert_at_most(haste(runtime, frugal, 1.5), 0.9);
    assert_at_most(1.1, haste(runtime, frugal, 0.05));
    assert_at_most(1.1, haste(runtime, timely, 1.5));
    assert_at_most(haste(runtime, timely, 0.05), 0.9);
    jb_plan_free(frugal);
    jb_plan_free(timely);
    jb_runtime_free(runtime);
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
        jb_plan *plan = plan_tasks(runtime, oversleep, &JB_GOAL(.energy_share = 0.1));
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
    jb_plan *plan = plan_tasks(runtime, NULL, &JB_GOAL(.energy_share = 0.6));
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
