/* What a run asks of the clocks, and what it makes of a meter. */
#include "runtime/report/report.h"
#include "runtime/speeds/shifts.h"
#include "tests/runtime/fake_host.h"
#include "tests/runtime/plans.h"

#include <pthread.h>

static int reset_host(void **state)
{
    (void)state;
    fake_host = (struct fake_host){0};
    return 0;
}

static int note_speed(void *speed)
{
    *(double *)speed = fake_host.speed;
    return 0;
}

static int wait_for_top_speed(void *unused)
{
    (void)unused;
    while (fake_host.speed < 1)
        nap(1e-4);
    return 0;
}

static void a_task_changes_level_mid_way_unless_it_has_ended(void **state)
{
    (void)state;
    double speeds[2];
    jb_graph *graph = new_graph();
    add_task(graph, wait_for_top_speed, NULL, 1);
    add_task(graph, note_speed, &speeds[0], 1);
    add_task(graph, note_speed, &speeds[1], 1);
    jb_plan *plan = PLAN_BY_HAND(graph, NULL, {0, 0, 0, 0.005, 0.25}, {0, 0, 0.005, 0.01, 0.5},
                                 {0, 0, 0.01, 1, 1}, {1, 0, 1, 1000, 0.3}, {1, 0, 1000, 1001, 0.9},
                                 {2, 0, 1001, 1002, 0.6});
    jb_runtime *runtime = new_runtime(1, JB_DVFS_AUTO);
    assert_int_equal(jb_runtime_dvfs(runtime), JB_DVFS_CPUFREQ);
    jb_report *report;
    assert_ok(run_as_planned(runtime, plan, &report));
    assert_true(speeds[0] == 0.3 && speeds[1] == 0.6);
    assert_int_equal(fake_host.requests, 5);
    assert_at_most(0.01, segment_of(report, 1, 0).start);
    assert_true(segment_of(report, 0, 1).speed == 0.5);
    assert_int_equal(jb_report_segment_count(report, 1), 1);
    jb_runtime_free(runtime);
    assert_false(fake_host.is_taken);
    jb_report_free(report);
    jb_plan_free(plan);
}

/* Sometimes ends just as its change of level falls due. */
static int race_the_pacer(void *calls)
{
    nap(1e-6 * (*(int *)calls % 40));
    return count_call(calls);
}

static int expect_own_speed(void *unused)
{
    (void)unused;
    nap(2e-5);
    return fake_host.speed != 0.6;
}

static void no_change_outlives_its_task_and_none_is_lost(void **state)
{
    (void)state;
    int calls = 0;
    jb_graph *graph = new_graph();
    add_task(graph, race_the_pacer, &calls, 1);
    add_task(graph, expect_own_speed, NULL, 1);
    add_task(graph, wait_for_top_speed, NULL, 1);
    jb_plan *plan =
        PLAN_BY_HAND(graph, NULL, {0, 0, 0, 2e-5, 0.25}, {0, 0, 2e-5, 1, 0.5}, {1, 0, 1, 2, 0.6},
                     {2, 0, 2, 2 + 1e-5, 0.5}, {2, 0, 2 + 1e-5, 3, 1});
    jb_runtime *runtime = new_runtime(1, JB_DVFS_CPUFREQ);
    while (calls < 400)
        assert_ok(run_as_planned(runtime, plan, NULL));
    jb_runtime_free(runtime);
    jb_plan_free(plan);
}

static void a_switch_does_not_preempt_its_task(void **state)
{
    (void)state;
    jb_machine *machine;
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.switch_seconds = 0.01)));
    const jb_dvfs modes[] = {JB_DVFS_CPUFREQ, JB_DVFS_EMULATE};
    for (size_t k = 0; k < JB_COUNT(modes); k++) {
        jb_graph *graph = new_graph();
        add_task(graph, modes[k] == JB_DVFS_CPUFREQ ? wait_for_top_speed : NULL, NULL, 1);
        jb_plan *plan = PLAN_BY_HAND(graph, machine, {0, 0, 0, 0.001, 0.25},
                                     {0, 0, 0.011, 0.012, 0.5}, {0, 0, 0.022, 0.023, 1});
        jb_runtime *runtime = new_runtime(1, modes[k]);
        jb_report *report;
        assert_ok(run_as_planned(runtime, plan, &report));
        assert_int_equal(report->program->step_count, 1);
        assert_at_most(modes[k] == JB_DVFS_CPUFREQ ? 0.012 : 0.0229, jb_report_seconds(report));
        /* A real change is on record at the time that it was made, which is never early. */
        double first = segment_of(report, 0, 0).end;
        assert_at_most(0.000999, first);
        if (modes[k] == JB_DVFS_EMULATE)
            assert_near(first - segment_of(report, 0, 0).start, 0.001, 1e-3);
        jb_report_free(report);
        jb_runtime_free(runtime);
        jb_plan_free(plan);
    }
    jb_machine_free(machine);
}

static int nap_briefly(void *unused)
{
    (void)unused;
    nap(0.01);
    return 0;
}

static void cores_on_one_clock_take_turns(void **state)
{
    (void)state;
    jb_runtime *runtime;
    if (jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 2, .dvfs = JB_DVFS_CPUFREQ)) != 0)
        skip();
    jb_machine *machine;
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.cores = 2, .domains = (int[]){0, 0})));
    jb_graph *graph = new_graph();
    for (int task = 0; task < 5; task++)
        add_task(graph, task == 0 ? nap_briefly : NULL, NULL, 1);
    /* No edge orders these. Task 3 follows a change of level within task 2, and 4 a long task. */
    jb_plan *plan = PLAN_BY_HAND(graph, machine, {0, 0, 0, 0.001, 0.5}, {1, 1, 0.001, 0.002, 1},
                                 {2, 0, 0.002, 0.05, 0.25}, {2, 0, 0.05, 1000, 0.5},
                                 {3, 1, 0.05, 1, 0.5}, {4, 1, 1000, 1001, 1});
    jb_report *report;
    assert_ok(run_as_planned(runtime, plan, &report));
    assert_at_most(segment_of(report, 0, 0).end, segment_of(report, 1, 0).start);
    assert_at_most(segment_of(report, 1, 0).end, segment_of(report, 2, 0).start);
    assert_at_most(0.0499, segment_of(report, 3, 0).start);
    assert_at_most(segment_of(report, 2, 0).end, segment_of(report, 4, 0).start);
    jb_report_free(report);
    jb_runtime_free(runtime);
    jb_plan_free(plan);
    jb_machine_free(machine);
}

static void count_reasons(jb_log_level level, const char *message, void *count)
{
    *(int *)count += level == JB_LOG_WARNING && strstr(message, "no driver");
}

static void without_cpufreq_auto_says_why_and_cpufreq_fails(void **state)
{
    (void)state;
    fake_host.lacks_cpufreq = true;
    int reasons = 0;
    jb_runtime *runtime;
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_CPUFREQ)), JB_ERROR_HARDWARE,
                 "no driver");
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.log = count_reasons, .log_arg = &reasons)));
    assert_int_equal(jb_runtime_dvfs(runtime), JB_DVFS_OFF);
    assert_int_equal(reasons, 1);
    jb_runtime_free(runtime);
}

static int burn_500_joules(void *unused)
{
    (void)unused;
    fake_host.joules = fake_host.joules + 500;
    return 0;
}

static jb_report *run_on_model(jb_task_fn task, enum jb_machine_origin origin, jb_dvfs dvfs)
{
    jb_plan *plan = plan_of_one(task, NULL);
    plan->machine->origin = origin;
    plan->budget = 100;
    plan->goal_is_a_share = true;
    jb_runtime *runtime = new_runtime(1, dvfs);
    jb_report *report;
    assert_ok(jb_run(runtime, plan, &report));
    jb_runtime_free(runtime);
    jb_plan_free(plan);
    return report;
}

static void a_meter_counts_only_against_a_model_of_this_host(void **state)
{
    (void)state;
    static const struct {
        enum jb_machine_origin origin;
        jb_dvfs dvfs;
        bool counts;
    } cases[] = {{JB_MACHINE_OWN, JB_DVFS_CPUFREQ, true},
                 {JB_MACHINE_OWN, JB_DVFS_OFF, true},
                 {JB_MACHINE_OWN, JB_DVFS_EMULATE, false},
                 {JB_MACHINE_DEFAULT, JB_DVFS_CPUFREQ, false},
                 {JB_MACHINE_BUILTIN, JB_DVFS_CPUFREQ, false}};
    for (size_t k = 0; k < JB_COUNT(cases); k++) {
        jb_report *report = run_on_model(burn_500_joules, cases[k].origin, cases[k].dvfs);
        assert_true(jb_report_measured_joules(report) == 500);
        assert_string_equal(jb_report_energy_source(report), cases[k].counts ? "rapl" : "model");
        assert_int_equal(jb_report_budget_met(report), !cases[k].counts);
        assert_int_equal(has_note(report, "not calibrated"), cases[k].origin != JB_MACHINE_OWN);
        jb_report_free(report);
    }
}

static void a_still_meter_and_a_clock_fault_are_not_hidden(void **state)
{
    (void)state;
    fake_host.fault = "the governor changed";
    jb_report *report = run_on_model(NULL, JB_MACHINE_OWN, JB_DVFS_CPUFREQ);
    assert_null(jb_report_meter(report));
    assert_true(isnan(jb_report_measured_joules(report)));
    assert_string_equal(jb_report_energy_source(report), "model");
    assert_true(has_note(report, "the governor changed"));
    jb_report_free(report);
}

enum {
    SHIFTS = 20000
};

/* Returns NULL once it has read the last speed, and its argument if it read a stale one. */
static void *read_until_last(void *shifts)
{
    jb_shifts_join();
    double latest = -1;
    bool is_sound = true;
    while (is_sound && latest < SHIFTS) {
        double speed = jb_shifts_read(shifts, 0, INFINITY).speed;
        is_sound = speed >= latest;
        latest = speed;
    }
    jb_shifts_leave();
    return is_sound ? NULL : shifts;
}

static void shifts_can_be_added_under_a_reader(void **state)
{
    (void)state;
    struct jb_arena arena = {0};
    struct jb_shifts *shifts = jb_shifts_new(&arena, 1);
    pthread_t reader;
    assert_int_equal(pthread_create(&reader, NULL, read_until_last, shifts), 0);
    for (int k = 1; k <= SHIFTS; k++)
        assert_ok(jb_shifts_add(shifts, 0, (struct jb_shift){k, k + 0.25, k, 0}));
    void *fault;
    pthread_join(reader, &fault);
    assert_null(fault);
    assert_true(jb_shifts_at(shifts, 0, 0.5).speed < 0);
    assert_true(jb_shifts_at(shifts, 0, 7.1).speed == 0);
    assert_true(jb_shifts_at(shifts, 0, 7.5).speed == 7);
    assert_true(jb_shifts_at(shifts, 0, 7.5).until == 8);
    jb_shifts_clear(shifts);
    jb_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_task_changes_level_mid_way_unless_it_has_ended, reset_host),
        cmocka_unit_test_setup(no_change_outlives_its_task_and_none_is_lost, reset_host),
        cmocka_unit_test_setup(a_switch_does_not_preempt_its_task, reset_host),
        cmocka_unit_test_setup(cores_on_one_clock_take_turns, reset_host),
        cmocka_unit_test_setup(without_cpufreq_auto_says_why_and_cpufreq_fails, reset_host),
        cmocka_unit_test_setup(a_meter_counts_only_against_a_model_of_this_host, reset_host),
        cmocka_unit_test_setup(a_still_meter_and_a_clock_fault_are_not_hidden, reset_host),
        cmocka_unit_test(shifts_can_be_added_under_a_reader),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
