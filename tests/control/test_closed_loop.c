/* The controller and rebalancing on real threads, over a made-up clock. */
#include "runtime/clock.h"
#include "tests/runtime/fake_host.h"
#include "tests/runtime/plans.h"

/* A busy host stalls a task at any moment, which a sound build survives at another try. */
enum {
    ATTEMPTS = 6,
    TASKS = 60
};

static const double estimate = 0.004;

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

static double share_of_goal(jb_runtime *runtime, const jb_plan *plan, jb_run_options options,
                            double factor)
{
    double work = factor * estimate;
    jb_report *report;
    options.arg = &work;
    assert_ok(jb_run_with(runtime, plan, &options, &report));
    assert_true(jb_report_was_steered(report) == !options.open_loop);
    double share = isnan(jb_plan_budget(plan)) ? jb_report_seconds(report) / jb_plan_deadline(plan)
                                               : jb_report_joules(report) / jb_plan_budget(plan);
    jb_report_free(report);
    return share;
}

static void wrong_estimates_still_keep_the_goal(void **state)
{
    (void)state;
    const jb_goal goals[] = {JB_GOAL(.energy_share = 0.5), JB_GOAL(.deadline_share = 1.8)};
    jb_runtime *runtime = new_runtime(1, JB_DVFS_CPUFREQ);
    for (size_t k = 0; k < 2 * JB_COUNT(goals); k++) {
        jb_plan *plan = plan_tasks(runtime, follow_the_clock, &goals[k / 2]);
        double factor = k % 2 ? 0.75 : 1.25;
        double share = 0;
        for (int attempt = 0; attempt < ATTEMPTS && !(share > 0.88 && share <= 1.005); attempt++)
            share = share_of_goal(runtime, plan, JB_RUN(), factor);
        require(share > 0.88 && share <= 1.005, "case %zu used %g of its goal", k, share);
        if (factor > 1)
            assert_at_most(1.2, share_of_goal(runtime, plan, JB_RUN(.open_loop = true), factor));
        jb_plan_free(plan);
    }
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
        jb_plan *plan = plan_tasks(runtime, oversleep, &JB_GOAL(.energy_share = 0.3));
        jb_report *report;
        assert_fails(jb_run_with(runtime, plan, &JB_RUN(.on_miss = JB_ON_MISS_STOP), &report),
                     JB_ERROR_MISSED, "could not be kept");
        assert_false(jb_report_budget_met(report));
        int done = 0;
        for (jb_task j = 0; j < TASKS; j++)
            done += jb_report_task_outcome(report, j) == JB_OUTCOME_DONE;
        assert_in_range(done, 1, TASKS / 2);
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
        cmocka_unit_test(wrong_estimates_still_keep_the_goal),
        cmocka_unit_test(a_lost_budget_stops_the_run_in_every_mode),
        cmocka_unit_test(an_idle_worker_takes_ready_work_from_a_late_one),
        cmocka_unit_test(an_emulated_run_with_exact_costs_is_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
