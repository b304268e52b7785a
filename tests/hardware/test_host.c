/* The public API and the command, from end to end on a fake host. */
#include "runtime/frequency/sysfs.h"
#include "tests/hardware/fake_host.h"

#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define GOVERNOR "scaling_governor"

enum {
    TASKS = 4
};

static int the_cpu;

static const jb_level levels[] = {
    {.mhz = 800, .watts = 1}, {.mhz = 1600, .watts = 3}, {.mhz = 3200, .watts = 12}};

/* The one CPU that this program keeps to, as a core of its own. */
static void add_core(const char *driver, const char *available)
{
    add_policy(.cpu = the_cpu, .driver = driver, .levels = available, .governor = "powersave");
    put(JB_CPU_FOLDER "/online", "%d", the_cpu);
    char path[sizeof(struct jb_path)], mask[CPU_SETSIZE];
    int length = snprintf(mask, sizeof mask, "%x", 1U << (the_cpu % 32));
    for (int word = 0; word < the_cpu / 32; word++)
        length += snprintf(mask + length, sizeof mask - (size_t)length, ",00000000");
    const char *files[] = {"core_cpus", "thread_siblings", "package_cpus", "core_siblings"};
    for (int i = 0; i < 4; i++) {
        snprintf(path, sizeof path, JB_CPU_FOLDER "/cpu%d/topology/%s", the_cpu, files[i]);
        put(path, "%s", mask);
    }
    add_zone("intel-rapl:0", "package-0", RAPL_RANGE);
}

struct probe {
    const char *file;
    uint64_t counter; /* what the meter shows after this task */
    uint64_t seen_khz;
};

static int look_at_the_clock(void *arg)
{
    struct probe *probe = arg;
    probe->seen_khz = khz_in(sched_getcpu(), probe->file);
    set_energy("intel-rapl:0", probe->counter);
    sleep_milliseconds(3); /* so that the run is long enough for a meter */
    return 0;
}

static jb_runtime *new_runtime(void)
{
    jb_machine *machine;
    jb_runtime *runtime;
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.levels = levels, .level_count = 3)));
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_CPUFREQ, .machine = machine)));
    jb_machine_free(machine);
    return runtime;
}

/*
 * A chain whose tasks are by turns compute-bound and almost wholly memory-bound, so that a budget
 * slows them unequally. They end long before the plan expects, and so before any second segment.
 */
static jb_plan *plan_chain(jb_runtime *runtime, int (*run)(void *), struct probe probes[TASKS])
{
    jb_graph *graph;
    jb_plan *plan;
    assert_ok(jb_graph_new(&graph));
    for (jb_task i = 0, task; i < TASKS; i++) {
        assert_ok(jb_graph_add_task(graph, &task,
                                    &JB_TASK(.run = run, .arg = &probes[i], .seconds = 100,
                                             .memory_bound = i % 2 ? 0 : 0.99)));
        if (i > 0)
            assert_ok(jb_graph_add_edge(graph, i - 1, i, 0));
    }
    assert_ok(
        jb_plan_new(&plan, graph, jb_runtime_machine(runtime), &JB_GOAL(.energy_share = 0.55)));
    jb_graph_free(graph);
    return plan;
}

static void assert_as_found(void)
{
    assert_setting(the_cpu, GOVERNOR, "powersave");
    assert_setting(the_cpu, "scaling_min_freq", "800000");
    assert_setting(the_cpu, "scaling_max_freq", "3200000");
}

static void run_and_compare(const char *file)
{
    struct probe probes[TASKS];
    set_energy("intel-rapl:0", RAPL_RANGE - 500000);
    for (unsigned i = 0; i < TASKS; i++)
        probes[i] = (struct probe){.file = file, .counter = 500000 + 1000000 * i};
    jb_runtime *runtime = new_runtime();
    jb_plan *plan = plan_chain(runtime, look_at_the_clock, probes);
    jb_report *report;
    assert_ok(jb_run_with(runtime, plan, &JB_RUN(.open_loop = true), &report));
    for (jb_task task = 0; task < TASKS; task++) {
        size_t count;
        const jb_segment *first = jb_plan_segments(plan, task, &count);
        assert_int_equal(probes[task].seen_khz, lround(first->mhz * 1000));
    }
    assert_true(probes[0].seen_khz < probes[1].seen_khz);
    assert_int_equal(jb_report_dvfs(report), JB_DVFS_CPUFREQ);
    assert_string_equal(jb_report_energy_source(report), "rapl");
    assert_near(jb_report_joules(report), TASKS, 1e-9);
    jb_report_free(report);
    jb_plan_free(plan);
    jb_runtime_free(runtime);
    assert_as_found();
}

static void tasks_see_their_planned_level(void **state)
{
    (void)state;
    add_core("acpi-cpufreq", LEVELS);
    run_and_compare("scaling_setspeed");
}

static void tasks_see_their_planned_limit(void **state)
{
    (void)state;
    add_core("intel_pstate", NULL);
    run_and_compare("scaling_max_freq");
}

static int end_if_slowed(void *arg)
{
    bool slowed = khz_in(the_cpu, "scaling_max_freq") == 800000;
    if (slowed && ((const struct probe *)arg)->counter)
        kill(0, SIGKILL);
    _exit(slowed ? EXIT_SUCCESS : EXIT_FAILURE);
}

static void settings_are_back_after_exit_and_sigkill(void **state)
{
    (void)state;
    add_core("intel_cpufreq", NULL);
    for (unsigned killed = 0; killed < 2; killed++) {
        pid_t application = fork();
        if (application == 0) {
            setenv("CMOCKA_TEST_ABORT", "1", 1);
            assert_int_equal(setpgid(0, 0), 0);
            struct probe probes[TASKS] = {{.counter = killed}};
            jb_runtime *runtime = new_runtime();
            jb_run(runtime, plan_chain(runtime, end_if_slowed, probes), NULL);
            _exit(EXIT_FAILURE);
        }
        int status;
        assert_int_equal(waitpid(application, &status, 0), application);
        assert_int_equal(status, killed ? SIGKILL : 0);
        while (wait(NULL) > 0) /* for the guard */
            continue;
        assert_as_found();
    }
}

static void doctor_describes_and_changes_nothing(void **state)
{
    (void)state;
    add_core("acpi-cpufreq", LEVELS);
    expect_output("doctor", NULL, "can be set through cpufreq");
    expect_output("doctor", NULL, "rapl, which covers 1 processor package");
    expect_output("doctor", "--json", "[800, 1600, 2400, 3200]");
    expect_output("restore", NULL, "Nothing to restore");
    assert_as_found();
    assert_int_equal(access(JOURNALS, F_OK), -1);

    assert_int_equal(chmod(jb_policy_path(the_cpu, GOVERNOR).text, 0444), 0);
    assert_int_equal(chmod("/sys/class/powercap/intel-rapl:0/energy_uj", 0), 0);
    expect_output("doctor", NULL, "sudo chown $USER /sys/devices/system/cpu/");
    expect_output("doctor", NULL, "joulebound.conf' /etc/tmpfiles.d/");
    expect_output("doctor", NULL, "sudo chown $USER /sys/class/powercap/");
}

static void doctor_sends_for_restore(void **state)
{
    (void)state;
    add_core("acpi-cpufreq", LEVELS);
    jb_runtime *runtime = new_runtime();
    expect_output("doctor", NULL, "another Joulebound runtime");
    expect_output("restore", NULL, "left alone");
    assert_int_equal(chmod(jb_policy_path(the_cpu, GOVERNOR).text, 0444), 0);
    jb_runtime_free(runtime);
    while (wait(NULL) > 0)
        continue;
    assert_int_equal(chmod(jb_policy_path(the_cpu, GOVERNOR).text, 0644), 0);
    expect_output("doctor", "--json", "\"needs_restore\": true");
    assert_setting(the_cpu, GOVERNOR, "userspace");
    expect_output("restore", NULL, ": restored");
    assert_as_found();
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host_with_guard(argv);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    the_cpu = sched_getcpu();
    cpu_set_t alone;
    CPU_ZERO(&alone);
    CPU_SET((size_t)the_cpu, &alone);
    if (sched_setaffinity(0, sizeof alone, &alone) != 0)
        return EXIT_FAILURE;
    const struct CMUnitTest tests[] = {
        host_test(tasks_see_their_planned_level),
        host_test(tasks_see_their_planned_limit),
        host_test(settings_are_back_after_exit_and_sigkill),
        host_test(doctor_describes_and_changes_nothing),
        host_test(doctor_sends_for_restore),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
