/* What a run's report makes of a meter. */
#include "runtime/clock.h"
#include "runtime/energy/measurement.h"
#include "tests/hardware/fake_host.h"

#define PACKAGE "intel-rapl:0"
#define PLATFORM "intel-rapl:1"
#define COUNTER(zone) "/sys/class/powercap/" zone "/energy_uj"

static void add_zones(void)
{
    add_zone(PACKAGE, "package-0", RAPL_RANGE);
    add_zone(PLATFORM, "psys", RAPL_RANGE);
}

static int spend(void *broken_counter)
{
    set_energy(PACKAGE, 3800000);
    set_energy(PLATFORM, 9600000);
    if (broken_counter)
        put(broken_counter, "?");
    return 0;
}

static int compute(void *unused)
{
    (void)unused;
    for (double end = jb_now() + 0.015; jb_now() < end;)
        continue;
    return 0;
}

static jb_report *run_two_tasks(char *broken_counter)
{
    jb_machine *machine;
    jb_runtime *runtime;
    jb_graph *graph;
    jb_plan *plan;
    jb_report *report;
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.idle_watts = 1, .level_count = 1,
                                                   .levels = &(jb_level){.mhz = 1, .watts = 3})));
    assert_ok(
        jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_OFF, .machine = machine)));
    assert_ok(jb_graph_new(&graph));
    assert_ok(jb_graph_add_task(graph, NULL,
                                &JB_TASK(.run = spend, .arg = broken_counter, .seconds = 1)));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.run = compute, .seconds = 1)));
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL));
    assert_ok(jb_run(runtime, plan, &report));
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
    jb_machine_free(machine);
    return report;
}

static void joules_are_apportioned_and_the_platform_stands_apart(void **state)
{
    (void)state;
    add_zones();
    jb_report *report = run_two_tasks(NULL);
    assert_near(jb_report_joules(report), 3.8, 1e-12);
    assert_near(jb_report_platform_joules(report), 9.6, 1e-12);
    assert_string_equal(jb_report_meter_coverage(report), "1 processor package, without memory");
    double scale = 3.8 / jb_report_modelled_joules(report);
    double sum = jb_report_idle_apportioned_joules(report);
    for (jb_task task = 0; task < 2; task++) {
        jb_segment segment;
        assert_ok(jb_report_segment(report, task, 0, &segment, NULL));
        double joules = jb_report_task_apportioned_joules(report, task);
        assert_near(joules, scale * 3 * (segment.end - segment.start), 1e-6);
        sum += joules;
    }
    assert_near(sum, 3.8, 1e-9);
    assert_true(isnan(jb_report_task_apportioned_joules(report, 2)));
    jb_report_free(report);
}

static void a_failing_counter_is_never_0_joules(void **state)
{
    (void)state;
    add_zones();
    jb_report *report = run_two_tasks((char[]){COUNTER(PACKAGE)});
    assert_string_equal(jb_report_energy_source(report), "model");
    assert_true(jb_report_joules(report) > 0 && isnan(jb_report_measured_joules(report)));
    assert_null(jb_report_meter_coverage(report));
    assert_non_null(strstr(jb_report_note(report, 0), "cannot read a counter"));
    jb_report_free(report);

    add_zones();
    report = run_two_tasks((char[]){COUNTER(PLATFORM)});
    assert_near(jb_report_measured_joules(report), 3.8, 1e-12);
    assert_true(isnan(jb_report_platform_joules(report)));
    jb_report_free(report);
}

static void a_named_meter_must_be_had(void **state)
{
    (void)state;
    add_zones();
    jb_runtime *runtime;
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_OFF, .meter = "perf")),
                 JB_ERROR_HARDWARE, "perf is unavailable");
    setenv("JOULEBOUND_METER", "none", 1);
    jb_report *report = run_two_tasks(NULL);
    unsetenv("JOULEBOUND_METER");
    assert_null(jb_report_meter(report));
    jb_report_free(report);
}

static void the_joules_so_far_arrive_without_a_read(void **state)
{
    (void)state;
    add_zones();
    struct jb_meter *meter;
    struct jb_measurement measurement;
    assert_ok(jb_meter_open(&meter, NULL));
    set_energy(PACKAGE, 1000000);
    jb_measurement_begin(&measurement, meter);
    assert_true(jb_measurement_so_far(&measurement).joules == 0);
    set_energy(PACKAGE, 3000000);
    for (int waited = 0; waited < 10000 && jb_measurement_so_far(&measurement).joules == 0;
         waited++)
        sleep_milliseconds(1);
    assert_near(jb_measurement_so_far(&measurement).joules, 2, 1e-12);
    jb_measurement_end(&measurement);
    jb_meter_close(meter);
}

static void an_outage_that_could_hide_a_wrap_is_a_failure(void **state)
{
    (void)state;
    add_zone(PACKAGE, "package-0", 2000000);
    struct jb_meter *meter;
    struct jb_measurement measurement;
    double joules;
    assert_ok(jb_meter_open(&meter, NULL));
    jb_measurement_begin(&measurement, meter);
    put(COUNTER(PACKAGE), "?");
    assert_fails(jb_meter_read(meter, &joules), JB_ERROR_HARDWARE, "cannot read");
    sleep_milliseconds(5);
    set_energy(PACKAGE, 1000000);
    jb_measurement_end(&measurement);
    assert_non_null(strstr(measurement.failure, "lost count"));
    jb_meter_close(meter);
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host(argv);
    const struct CMUnitTest tests[] = {
        host_test(joules_are_apportioned_and_the_platform_stands_apart),
        host_test(a_failing_counter_is_never_0_joules),
        host_test(a_named_meter_must_be_had),
        host_test(the_joules_so_far_arrive_without_a_read),
        host_test(an_outage_that_could_hide_a_wrap_is_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
