/* Metering and calibration, against the test driver's own count and power table. */
#include "runtime/clock.h"
#include "solver/model/machine.h"
#include "tests/qemu/guest/guest.h"

#include <stdio.h>

/* A busy host stalls the guest at any moment, which a sound build survives at another try. */
enum {
    ATTEMPTS = 4
};

#define SLOW_WRAPS "range_uj=2000000000 "

static const double package_range = 20;

static int spend_ten_ranges(void *start)
{
    while (driver_joules() - *(const double *)start < 10 * package_range)
        for (double until = jb_now() + 0.02; jb_now() < until;)
            continue;
    return 0;
}

static void measured_energy_matches_the_driver_across_wraps(void **state)
{
    (void)state;
    load_driver("kind=table range_uj=20000000");
    jb_runtime *runtime;
    jb_graph *graph;
    jb_plan *plan;
    double start = 0, error = INFINITY;
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 2, .dvfs = JB_DVFS_CPUFREQ)));
    assert_ok(jb_graph_new(&graph));
    for (int k = 0; k < 2; k++)
        assert_ok(jb_graph_add_task(
            graph, NULL, &JB_TASK(.run = spend_ten_ranges, .arg = &start, .seconds = 5)));
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL));
    for (int attempt = 0; attempt < ATTEMPTS && !(error <= 0.02); attempt++) {
        jb_report *report;
        start = driver_joules();
        assert_ok(jb_run(runtime, plan, &report));
        double counted = driver_joules() - start, measured = jb_report_measured_joules(report);
        printf("the driver counted %.2f J, and the meter %.2f J\n", counted, measured);
        error = fabs(measured / counted - 1);
        assert_string_equal(jb_report_meter_coverage(report), "1 processor package and memory");
        assert_true(jb_report_platform_joules(report) > 0);
        jb_report_free(report);
    }
    assert_at_most(error, 0.02);
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
}

/* The driver's power is linear between its levels, which are 800 MHz apart. */
static double true_watts(double mhz)
{
    double below = fmin(800 * floor(mhz / 800), 2400);
    return driver_watts(below) +
           (driver_watts(below + 800) - driver_watts(below)) * (mhz - below) / 800;
}

static double worst_error(const jb_machine *machine)
{
    double worst = fabs(machine->idle_watts / driver_watts(0) - 1);
    for (size_t k = 0; k < machine->level_count; k++)
        worst =
            fmax(worst, fabs(machine->levels[k].watts / true_watts(machine->levels[k].mhz) - 1));
    return worst;
}

static jb_machine *calibrate(int seconds, size_t level_count)
{
    for (int attempt = 1; attempt <= ATTEMPTS; attempt++) {
        assert_int_equal(
            shell("cd && joulebound calibrate --duration %d 2>log || ! cat log", attempt * seconds),
            0);
        jb_machine *machine;
        assert_ok(jb_machine_load_host(&machine, NULL));
        printf("the worst figure is %.1f%% from the driver's\n", 100 * worst_error(machine));
        if (machine->level_count == level_count && worst_error(machine) <= 0.1)
            return machine;
        jb_machine_free(machine);
    }
    require(false, "calibrate did not recover the driver's power table");
}

static void expect_a_measured_run(void)
{
    assert_int_equal(
        shell("cd && echo 'digraph { node [weight=0.3]; a -> b; a -> c }' >g.dot && "
              "joulebound run g.dot --energy 90%% -o run.json && "
              "grep -q '\"energy_source\": \"rapl\"' run.json && "
              "grep -q '\"dvfs\": \"cpufreq\"' run.json && "
              "grep -q '\"meter_covers\": \"1 processor package and memory' run.json && "
              "grep -q apportioned_energy run.json"),
        0);
}

static void three_commands_give_root_measured_joules(void **state)
{
    (void)state;
    load_driver(SLOW_WRAPS "kind=table policy_cpus=2 switch_us=2000");
    assert_int_equal(shell("joulebound doctor | grep 'joulebound calibrate'"), 0);
    jb_machine *machine = calibrate(8, 4);
    const int domains[GUEST_CPUS] = {0, 0, 2, 2};
    assert_memory_equal(machine->domains, domains, sizeof domains);
    assert_at_most(0.002, machine->switch_seconds);
    assert_true(machine->delay_seconds > 0);
    assert_non_null(strstr(machine->source, "not measured")); /* a guest's speed is fixed */
    jb_machine_free(machine);
    expect_a_measured_run();
}

static void three_commands_give_a_member_measured_joules(void **state)
{
    (void)state;
    load_driver(SLOW_WRAPS "kind=setpolicy name=intel_pstate");
    apply_rule();
    become(STRANGER);
    assert_int_equal(shell("joulebound calibrate"), 4);
    assert_int_not_equal(shell("test -e ~/.config"), 0);
    become(MEMBER);
    assert_int_equal(shell("joulebound doctor | grep 'joulebound calibrate'"), 0);
    jb_machine_free(calibrate(16, 12));
    expect_a_measured_run();
}

#define SETTINGS                                                                                   \
    "cat /sys/devices/system/cpu/cpufreq/*/scaling_governor "                                      \
    "/sys/devices/system/cpu/cpufreq/*/scaling_m??_freq"

#define SETTINGS_SOON(test) "timeout 60 sh -c 'until " SETTINGS test "; do sleep 0.1; done'"
#define BENCHMARK "JOULEBOUND_MACHINE=model.json /usr/bin/host --rounds 1 --example cholesky "

static void an_interrupt_leaves_the_host_as_found(void **state)
{
    (void)state;
    load_driver(SLOW_WRAPS "kind=table");
    /* A shell's background jobs ignore SIGINT, so the signal comes from there. */
    assert_int_equal(shell(SETTINGS " >before && echo old >kept.json && : >log"), 0);
    assert_int_not_equal(
        shell("(until grep -q calibrating log; do sleep 0.1; done; kill -INT $$) & "
              "exec joulebound calibrate -o kept.json 2>log"),
        0);
    assert_int_equal(shell(SETTINGS " | cmp - before"), 0);
    assert_int_equal(shell("grep interrupted log && test \"$(cat kept.json*)\" = old"), 0);
}

static void the_benchmark_restores_the_host_however_it_ends(void **state)
{
    (void)state;
    load_driver(SLOW_WRAPS "kind=table");
    assert_int_equal(shell("echo '{\"format\": \"joulebound-machine\", \"version\": 1, "
                           "\"idle_watts\": 2, \"levels\": [{\"mhz\": 800, \"watts\": 1}, "
                           "{\"mhz\": 1600, \"watts\": 2.4}, {\"mhz\": 3200, \"watts\": 9}]}' "
                           ">model.json && " SETTINGS " >before && ! grep -q performance before"),
                     0);
    assert_int_equal(shell(BENCHMARK "--tile 12 out && grep -q 'fixed 1600 MHz' out.svg"), 0);
    assert_int_equal(shell("test $(grep -c '^cholesky,.*,rapl,' out.csv) = 21"), 0);
    assert_int_equal(shell(SETTINGS " | cmp - before"), 0);
    assert_true(driver_share_at(0, 1600, 0, jb_now()) > 0);

    assert_int_equal(shell(BENCHMARK "--tile 480 out & " SETTINGS_SOON(
                         "| grep -q performance") " && kill -KILL $!"),
                     0);
    assert_int_equal(shell(SETTINGS_SOON("| cmp -s - before")), 0);
}

/* The driver has no perf events, so the kernel's software clock stands in: 1 J a second. */
static void perf_events_are_read_from_the_kernel(void **state)
{
    (void)state;
    load_driver(SLOW_WRAPS);
    assert_int_equal(shell("cd /sys/bus/event_source/devices && mount -t tmpfs fake . && "
                           "mkdir -p $PWD/power/events && cd $PWD/power && echo 1 >type && "
                           "echo 0 >cpumask && echo event=0x00 >events/energy-pkg && "
                           "echo 1e-9 >events/energy-pkg.scale"),
                     0);
    assert_int_equal(
        shell("JOULEBOUND_METER=perf joulebound doctor | grep -A1 'perf, which covers' "
              "| grep 'W measured'"),
        0);
}

int main(void)
{
    enter_guest();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(measured_energy_matches_the_driver_across_wraps),
        cmocka_unit_test(three_commands_give_root_measured_joules),
        cmocka_unit_test(three_commands_give_a_member_measured_joules),
        cmocka_unit_test(an_interrupt_leaves_the_host_as_found),
        cmocka_unit_test(the_benchmark_restores_the_host_however_it_ends),
        cmocka_unit_test(perf_events_are_read_from_the_kernel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
