/* Emulation, the model's joules, and the run file. */
#include "runtime/clock.h"
#include "runtime/dispatch/usage.h"
#include "runtime/report/report.h"
#include "tests/runtime/plans.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static const double rounding = 1e-6; /* of clock readings that count from boot */

static jb_report *run_once(jb_plan *plan, jb_dvfs dvfs)
{
    jb_runtime *runtime = new_runtime(plan->cores, dvfs);
    jb_report *report;
    assert_ok(jb_run(runtime, plan, &report));
    jb_runtime_free(runtime);
    jb_plan_free(plan);
    return report;
}

static int take_20_ms(void *unused)
{
    (void)unused;
    for (double end = jb_usage_read().cpu_seconds + 0.02; jb_usage_read().cpu_seconds < end;)
        continue;
    return 0;
}

/* 50 ms at 1 W and 50 ms at 4 W, beside 2 W of idle power: 0.45 J. */
static jb_plan *two_level_plan(jb_task_fn run)
{
    static const jb_level levels[] = {{.mhz = 1000, .watts = 1}, {.mhz = 2000, .watts = 4}};
    jb_machine *machine;
    assert_ok(
        jb_machine_new(&machine, &JB_MACHINE(.idle_watts = 2, .levels = levels, .level_count = 2)));
    jb_graph *graph = new_graph();
    add_task(graph, run, NULL, 0.075);
    jb_plan *plan = PLAN_BY_HAND(graph, machine, {0, 0, 0, 0.05, 0.5}, {0, 0, 0.05, 0.1, 1});
    jb_machine_free(machine);
    return plan;
}

static void emulation_stretches_tasks_and_charges_the_planned_speeds(void **state)
{
    (void)state;
    jb_plan *plan = two_level_plan(NULL);
    plan->budget = 0.45;
    jb_report *report = run_once(plan, JB_DVFS_EMULATE);
    assert_at_most(0.1 - rounding, jb_report_seconds(report));
    assert_near(jb_report_joules(report), 0.45, 1e-4);
    assert_true(jb_report_budget_met(report));
    assert_string_equal(jb_report_energy_source(report), "model");
    assert_true(segment_of(report, 0, 0).speed == 0.5);
    assert_true(has_note(report, "no energy was saved"));
    jb_report_free(report);
}

static void off_charges_top_speed_for_the_time_really_taken(void **state)
{
    (void)state;
    jb_plan *plan = two_level_plan(take_20_ms);
    plan->budget = 0.1;
    plan->deadline = 0.01;
    jb_report *report = run_once(plan, JB_DVFS_OFF);
    jb_segment segment = segment_of(report, 0, 0);
    assert_int_equal(jb_report_segment_count(report, 0), 1);
    assert_true(segment.speed == 1);
    assert_near(jb_report_modelled_joules(report),
                4 * (segment.end - segment.start) + 2 * jb_report_seconds(report), 1e-4);
    assert_false(jb_report_deadline_met(report));
    assert_true(has_note(report, "no task was slowed down"));
    assert_fails(jb_report_segment(report, 0, 1, &segment, NULL), JB_ERROR_INVALID, "no segment 1");
    jb_report_free(report);
}

static void an_overrun_and_a_delay_hold_up_what_follows(void **state)
{
    (void)state;
    jb_graph *graph = new_graph();
    add_task(graph, take_20_ms, NULL, 0.001);
    add_task(graph, NULL, NULL, 0.005);
    assert_ok(jb_graph_add_edge(graph, 0, 1, 0.01));
    jb_plan *plan = PLAN_BY_HAND(graph, NULL, {0, 0, 0, 0.001, 1}, {1, 1, 0.011, 0.016, 1});
    plan->budget = 0.006;
    jb_report *report = run_once(plan, JB_DVFS_EMULATE);
    assert_at_most(segment_of(report, 0, 0).end + 0.01 - rounding, segment_of(report, 1, 0).start);
    assert_at_most(0.035 - rounding, jb_report_seconds(report));
    assert_false(jb_report_budget_met(report));
    assert_true(has_note(report, "not calibrated"));
    jb_report_free(report);
}

static void a_task_with_its_own_curve_is_charged_by_it(void **state)
{
    (void)state;
    static const jb_point points[] = {{.seconds = 0.05, .joules = 9},
                                      {.seconds = 0.15, .joules = 3}};
    static const jb_point instant[] = {{.seconds = 0, .joules = 1}};
    jb_graph *graph = new_graph();
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.points = points, .point_count = 2)));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.points = instant, .point_count = 1)));
    jb_report *report = run_once(
        PLAN_BY_HAND(graph, NULL, {0, 0, 0, 0.1, 0.5}, {1, 0, 0.1, 0.1, 1}), JB_DVFS_EMULATE);
    assert_near(jb_report_joules(report), 6 + 1, 1e-4);
    jb_report_free(report);
}

static void a_failure_cuts_an_emulated_stretch_short(void **state)
{
    (void)state;
    jb_graph *graph = new_graph();
    add_task(graph, NULL, NULL, 1e6);
    add_task(graph, return_seven, NULL, 1e6);
    jb_plan *plan = PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1e6, 1}, {1, 1, 0.01, 1e6, 1});
    jb_runtime *runtime = new_runtime(2, JB_DVFS_EMULATE);
    assert_fails(jb_run(runtime, plan, NULL), JB_ERROR_TASK, "returned 7");
    jb_runtime_free(runtime);
    jb_plan_free(plan);
}

static void the_run_file_has_the_figures_and_the_plan(void **state)
{
    (void)state;
    jb_plan *plan = two_level_plan(NULL);
    plan->budget = 1;
    jb_report *report = run_once(plan, JB_DVFS_EMULATE);
    char path[] = "/tmp/joulebound-run-XXXXXX";
    close(mkstemp(path));
    assert_ok(jb_report_save(report, path));
    char text[8192] = "";
    FILE *file = fopen(path, "r");
    require(file && fread(text, 1, sizeof text - 1, file) > 0, "cannot read %s", path);
    fclose(file);
    unlink(path);
    static const char *const parts[] = {
        "\"joulebound-run\"",   "\"joulebound-plan\"", "\"dvfs\": \"emulate\"",
        "\"budget_met\": true", "\"cpu\": ",           "\"energy_source\": \"model\""};
    for (size_t k = 0; k < JB_COUNT(parts); k++)
        require(strstr(text, parts[k]), "%s is missing from %s", parts[k], text);
    jb_report_free(report);
}

static int note_time(void *time)
{
    *(double *)time = jb_now();
    return 0;
}

/* Enough tiny tasks to be timed in ticks, on a host where that is safe. */
static void tiny_tasks_are_timed_as_the_clock_would(void **state)
{
    (void)state;
    enum {
        COUNT = 5000
    };
    static double seen[COUNT];
    static struct placement placements[COUNT];
    jb_graph *graph = new_graph();
    for (jb_task j = 0; j < COUNT; j++) {
        add_task(graph, j == COUNT / 2 ? take_20_ms : note_time, &seen[j], 1e-8);
        placements[j] = (struct placement){j, (int)(j / 100 % 2), j * 1e-8, (j + 1) * 1e-8, 1};
        if (j > 0)
            assert_ok(jb_graph_add_edge(graph, j - 1, j, 0));
    }
    jb_report *report = run_once(plan_by_hand(graph, NULL, placements, COUNT), JB_DVFS_OFF);
    const double mark_error = 1e-4;
    for (jb_task j = 1; j < COUNT; j++) {
        jb_segment segment = segment_of(report, j, 0);
        assert_at_most(segment_of(report, j - 1, 0).end, segment.start);
        if (j == COUNT / 2)
            continue;
        assert_at_most(segment.start, seen[j] - report->start + mark_error);
        assert_at_most(seen[j] - report->start, segment.end + mark_error);
    }
    assert_at_most(0.02 - mark_error, jb_report_seconds(report));
    jb_report_free(report);
}

static int return_value(void *value)
{
    return *(int *)value;
}

static void a_report_shows_nothing_of_an_earlier_run(void **state)
{
    (void)state;
    int results[2] = {0, 7};
    jb_graph *graph = new_graph();
    add_task(graph, return_value, &results[0], 1e-3);
    add_task(graph, return_value, &results[1], 1e-3);
    jb_plan *plan = PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1e-3, 1}, {1, 0, 1e-3, 2e-3, 1});
    jb_runtime *runtime = new_runtime(1, JB_DVFS_OFF);
    jb_report *report;
    assert_int_equal(jb_run(runtime, plan, &report), JB_ERROR_TASK);
    assert_int_equal(jb_report_task_result(report, 1), 7);
    jb_report_free(report);

    results[0] = 3;
    assert_int_equal(jb_run(runtime, plan, &report), JB_ERROR_TASK);
    assert_int_equal(jb_report_task_outcome(report, 1), JB_OUTCOME_NOT_RUN);
    jb_report_free(report);
    jb_runtime_free(runtime);
    jb_plan_free(plan);
}

static int cancel_run(void *unused)
{
    (void)unused;
    return jb_run_cancel();
}

static void an_unfinished_run_has_met_nothing(void **state)
{
    (void)state;
    const jb_task_fn tasks[] = {return_seven, cancel_run};
    jb_runtime *runtime = new_runtime(1, JB_DVFS_OFF);
    for (size_t k = 0; k < JB_COUNT(tasks); k++) {
        jb_plan *plan = plan_of_one(tasks[k], NULL);
        plan->budget = plan->deadline = 1e6;
        jb_report *report;
        assert_true(jb_run(runtime, plan, &report) < 0);
        assert_false(jb_report_budget_met(report) || jb_report_deadline_met(report));
        assert_true(isnan(jb_report_full_speed_joules(report)));
        jb_report_free(report);
        jb_plan_free(plan);
    }
    jb_runtime_free(runtime);
}

static int sleep_50_ms(void *unused)
{
    (void)unused;
    nap(0.05);
    return 0;
}

/* The machine draws 4 W for a busy core, and 2 W anyway. */
static void a_sleeping_task_is_charged_as_idle(void **state)
{
    (void)state;
    jb_report *report = run_once(two_level_plan(sleep_50_ms), JB_DVFS_OFF);
    assert_at_most(0.05, jb_report_seconds(report));
    assert_at_most(jb_report_modelled_joules(report) - 2 * jb_report_seconds(report), 4 * 0.01);
    assert_true(has_note(report, "tasks slept"));
    jb_report_free(report);
}

static int stop_for_200_ms(void *unused)
{
    (void)unused;
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGCONT};
    struct itimerspec times = {.it_value.tv_nsec = 200000000, .it_interval.tv_nsec = 200000000};
    nap(0.02);
    return timer_create(CLOCK_MONOTONIC, &event, &timer) || timer_settime(timer, 0, &times, NULL) ||
           raise(SIGSTOP) || timer_delete(timer);
}

static void nap_200_ms(int signal)
{
    (void)signal;
    nanosleep(&(struct timespec){.tv_nsec = 200000000}, NULL);
}

static int hold_up_caller(void *caller)
{
    nap(0.02);
    pthread_kill(*(pthread_t *)caller, SIGUSR1);
    nap(0.3);
    return 0;
}

static void only_a_stop_is_left_out_of_the_time(void **state)
{
    (void)state;
    jb_report *report = run_once(plan_of_one(stop_for_200_ms, NULL), JB_DVFS_OFF);
    assert_at_most(0.1, jb_report_suspended_seconds(report));
    jb_report_free(report);

    struct sigaction before;
    pthread_t caller = pthread_self();
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = nap_200_ms}, &before);
    report = run_once(plan_of_one(hold_up_caller, &caller), JB_DVFS_OFF);
    sigaction(SIGUSR1, &before, NULL);
    assert_true(jb_report_suspended_seconds(report) == 0);
    assert_at_most(0.32, jb_report_seconds(report));
    jb_report_free(report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(emulation_stretches_tasks_and_charges_the_planned_speeds),
        cmocka_unit_test(off_charges_top_speed_for_the_time_really_taken),
        cmocka_unit_test(an_overrun_and_a_delay_hold_up_what_follows),
        cmocka_unit_test(a_task_with_its_own_curve_is_charged_by_it),
        cmocka_unit_test(a_failure_cuts_an_emulated_stretch_short),
        cmocka_unit_test(tiny_tasks_are_timed_as_the_clock_would),
        cmocka_unit_test(a_report_shows_nothing_of_an_earlier_run),
        cmocka_unit_test(an_unfinished_run_has_met_nothing),
        cmocka_unit_test(a_sleeping_task_is_charged_as_idle),
        cmocka_unit_test(only_a_stop_is_left_out_of_the_time),
        cmocka_unit_test(the_run_file_has_the_figures_and_the_plan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
