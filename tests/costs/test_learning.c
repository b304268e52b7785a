/* From runs to better plans. */
#include "runtime/costs/lesson.h"
#include "tests/costs/scratch.h"
#include "tests/runtime/plans.h"

#include <unistd.h>

enum {
    SHORT_TASKS = 12
};

static const double nap_seconds = 0.003;

static int take_nap(void *unused)
{
    (void)unused;
    nap(nap_seconds);
    return 0;
}

static jb_plan *plan_task(jb_runtime *runtime, const jb_task_options *task)
{
    jb_graph *graph = new_graph();
    jb_plan *plan;
    assert_ok(jb_graph_add_task(graph, NULL, task));
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL));
    jb_graph_free(graph);
    return plan;
}

/* Returns the seconds that were planned. */
static double run_task(jb_runtime *runtime, const jb_task_options *task)
{
    jb_plan *plan = plan_task(runtime, task);
    double seconds = jb_plan_seconds(plan);
    jb_run(runtime, plan, NULL);
    jb_plan_free(plan);
    return seconds;
}

static void test_the_next_runtime_plans_with_what_ran(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(1, JB_DVFS_OFF);
    jb_plan *plan = plan_task(runtime, &JB_TASK(.kind = "nap", .run = take_nap, .size = 1));
    jb_report *report;
    assert_ok(jb_run(runtime, plan, &report));
    jb_runtime_free(runtime);
    jb_segment measured = segment_of(report, 0, 0);

    runtime = new_runtime(1, JB_DVFS_OFF);
    assert_near(run_task(runtime, &JB_TASK(.kind = "nap", .run = take_nap, .size = 2)),
                2 * (measured.end - measured.start), 1e-6);
    assert_near(run_task(runtime, &JB_TASK(.kind = "nap", .run = take_nap, .seconds = 7)), 7, 1e-6);
    jb_runtime_free(runtime);
    jb_report_free(report);
    jb_plan_free(plan);
}

static void test_without_a_kind_or_a_report_the_function_is_learned(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(1, JB_DVFS_OFF);
    assert_true(run_task(runtime, &JB_TASK(.run = take_nap)) < nap_seconds);
    assert_true(run_task(runtime, &JB_TASK(.run = take_nap)) >= nap_seconds);
    jb_runtime_free(runtime);
    assert_int_not_equal(access(".local", F_OK), 0);
}

static void test_what_teaches_nothing(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(1, JB_DVFS_EMULATE);
    run_task(runtime, &JB_TASK(.kind = "emulated", .run = take_nap));
    jb_runtime_free(runtime);
    runtime = new_runtime(1, JB_DVFS_OFF);
    run_task(runtime, &JB_TASK(.kind = "failed", .run = return_seven));
    run_task(runtime, &JB_TASK(.kind = "stated", .run = take_nap, .seconds = 1));
    jb_runtime_free(runtime);
    assert_int_not_equal(access(".local", F_OK), 0);
}

static void test_tiny_tasks_are_seldom_timed(void **state)
{
    (void)state;
    const jb_graph graph = {.task_count = 1000, .assumed_count = 1000};
    struct jb_timetable timetable = {0};
    int lessons[2] = {0};
    for (int is_long = 0; is_long < 2; is_long++) {
        for (int run = 0; run < 10000; run++) {
            bool is_lesson = jb_lesson_is_due(&timetable, &graph, run == 0);
            lessons[is_long] += is_lesson;
            jb_timetable_count_run(&timetable, graph.task_count * (is_long ? 1e-4 : 1e-8),
                                   is_lesson);
        }
    }
    assert_in_range(lessons[0], 2, 5);
    assert_int_equal(lessons[1], 10000);
}

/* The modelled makespan of independent tasks on their planned cores, had they these true times. */
static double true_makespan(const jb_graph *graph, const jb_runtime *runtime, const double *truth)
{
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL));
    double loads[2] = {0};
    size_t count;
    for (jb_task j = 0; j < jb_graph_task_count(graph); j++)
        loads[jb_plan_segments(plan, j, &count)->core] += truth[j];
    jb_plan_free(plan);
    return fmax(loads[0], loads[1]);
}

static void test_no_estimates_plan_well_and_then_better(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(2, JB_DVFS_OFF);
    jb_graph *graph = new_graph();
    double truth[SHORT_TASKS + 1];
    double total = 0;
    for (int j = 0; j <= SHORT_TASKS; j++) {
        double size = j < SHORT_TASKS ? 1 + j % 3 : 1e6;
        truth[j] = j < SHORT_TASKS ? size : 16;
        total += truth[j];
        assert_ok(jb_graph_add_task(
            graph, NULL,
            &JB_TASK(.kind = j < SHORT_TASKS ? "short" : "long", .run = take_nap, .size = size)));
    }
    double first = true_makespan(graph, runtime, truth);
    assert_at_most(first, 1.5 * total / 2); /* the bound of list scheduling on two cores */
    for (jb_task j = 0; j <= SHORT_TASKS; j++)
        assert_ok(jb_costs_observe(jb_runtime_costs(runtime), jb_graph_profile(graph, j)->kind,
                                   jb_graph_cost(graph, j)->size, 1, truth[j]));
    assert_near(true_makespan(graph, runtime, truth), total / 2, 1e-9);
    assert_true(first > 1.2 * total / 2);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
}

static int nap_if_asked(void *is_long)
{
    if (is_long)
        nap(10 * nap_seconds);
    return 0;
}

static jb_estimate estimate_of(jb_runtime *runtime, const char *kind)
{
    jb_estimate estimate;
    assert_ok(jb_costs_estimate(jb_runtime_costs(runtime), kind, 0, &estimate));
    return estimate;
}

/* One task has nearly all the time, among few and among far more than are looked at. */
static void test_a_long_tail_is_in_the_mean(void **state)
{
    for (int count = 5; count <= 5000; count *= 1000) {
        jb_runtime *runtime = new_runtime(1, JB_DVFS_OFF);
        jb_graph *graph = new_graph();
        const char *kind = count == 5 ? "few" : "many";
        for (int k = 0; k < count; k++)
            assert_ok(jb_graph_add_task(
                graph, NULL,
                &JB_TASK(.kind = kind, .run = nap_if_asked, .arg = k == 3 ? state : NULL)));
        jb_plan *plan;
        jb_report *report;
        assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL));
        assert_ok(jb_run(runtime, plan, &report));
        double total = count * estimate_of(runtime, kind).seconds;
        assert_at_most(0.9 * 10 * nap_seconds, total);
        assert_at_most(total, 1.2 * jb_report_seconds(report));
        jb_report_free(report);
        jb_plan_free(plan);
        jb_graph_free(graph);
        jb_runtime_free(runtime);
    }
}

static int give_up(void *unused)
{
    (void)unused;
    return jb_run_cancel();
}

static void test_a_task_that_a_cancellation_cut_short_teaches_nothing(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(1, JB_DVFS_OFF);
    jb_graph *graph = new_graph();
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.kind = "whole", .run = take_nap)));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.kind = "cut", .run = give_up)));
    assert_ok(jb_graph_add_edge(graph, 0, 1, 0));
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL));
    assert_fails(jb_run(runtime, plan, NULL), JB_ERROR_CANCELLED, "cancelled");
    assert_int_equal(estimate_of(runtime, "whole").samples, 1);
    assert_int_equal(estimate_of(runtime, "cut").samples, 0);
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, scratch_enter, scratch_leave)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_the_next_runtime_plans_with_what_ran),
        TEST(test_without_a_kind_or_a_report_the_function_is_learned),
        TEST(test_what_teaches_nothing),
        TEST(test_a_long_tail_is_in_the_mean),
        TEST(test_a_task_that_a_cancellation_cut_short_teaches_nothing),
        TEST(test_tiny_tasks_are_seldom_timed),
        TEST(test_no_estimates_plan_well_and_then_better),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
