/* The driver sees what the plan says, and the report tells when it does not. */
#include "runtime/frequency/sysfs.h"
#include "solver/model/machine.h"
#include "tests/qemu/guest/settings.h"
#include "tests/runtime/plans.h"

enum {
    ATTEMPTS = 8 /* a stall of the host spoils one run, but a fault spoils them all */
};

static const double task_seconds = 0.12;

/* The least share of a task for which the driver was at the planned frequencies. */
static double worst_agreement(const jb_plan *plan, const struct sleeper *sleepers)
{
    double worst = 1;
    for (jb_task task = 0; task < SLEEPERS; task++) {
        const struct sleeper *sleeper = &sleepers[task];
        size_t count;
        const jb_segment *segments = jb_plan_segments(plan, task, &count);
        double shift = sleeper->start - segments[0].start, agreed = 0, whole = 0;
        for (const jb_segment *at = segments; at < segments + count; at++) {
            double seconds = at->end - at->start;
            agreed += seconds *
                      driver_share_at(sleeper->cpu, at->mhz, at->start + shift, at->end + shift);
            whole += seconds;
        }
        worst = fmin(worst, agreed / whole);
    }
    return worst;
}

/*
 * Fit for any sharing of clocks, with a change mid-way through task 0. No edge holds a task back:
 * on a shared clock, 2 must wait for that change, and 4 for the end of 3.
 */
static jb_plan *plan_turns(jb_runtime *runtime, struct sleeper sleepers[SLEEPERS])
{
    const jb_machine *machine = jb_runtime_machine(runtime);
    double gap = machine->switch_seconds;
    jb_graph *graph = new_graph();
    for (int task = 0; task < SLEEPERS; task++)
        add_task(graph, sleep_as_planned, &sleepers[task], 1);
    jb_plan *plan =
        PLAN_BY_HAND(graph, machine, {0, 0, 0, 0.4, 0.5}, {0, 0, 0.4 + gap, 0.7, 1},
                     {1, 1, 0, 0.25, 0.5}, {2, 1, 0.4 + gap, 0.7, 1}, {3, 0, 0.7 + gap, 1, 0.25},
                     {4, 1, 1 + gap, 1.3, 0.75}, {5, 0, 1 + gap, 1.3, 0.75});
    for (uint32_t s = 0; s < plan->first_segment[SLEEPERS]; s++)
        plan->segments[s].mhz = 3200 * plan->segments[s].speed;
    time_sleepers(plan, sleepers);
    return plan;
}

/* Frees the plan. */
static void expect_to_be_followed(jb_runtime *runtime, jb_plan *plan,
                                  const struct sleeper *sleepers)
{
    double agreement = 0;
    for (int attempt = 0; attempt < ATTEMPTS && agreement < 0.9; attempt++) {
        assert_ok(run_as_planned(runtime, plan, NULL));
        agreement = worst_agreement(plan, sleepers);
    }
    assert_at_most(0.9, agreement);
    jb_plan_free(plan);
}

static void follow_a_plan_as_member(void)
{
    apply_rule();
    struct settings found = read_settings();
    become(MEMBER);
    jb_runtime *runtime;
    assert_ok(open_runtime(&runtime, 0));
    struct sleeper sleepers[SLEEPERS];
    expect_to_be_followed(runtime, plan_sleepers(runtime, sleepers, task_seconds), sleepers);
    expect_to_be_followed(runtime, plan_turns(runtime, sleepers), sleepers);
    jb_runtime_free(runtime);
    assert_settings(found);
    become(0);
}

static void the_driver_sees_the_plan(void **parameters)
{
    load_driver(*parameters);
    follow_a_plan_as_member();
}

static void limits_serve_where_userspace_is_missing(void **state)
{
    (void)state;
    load_driver("kind=table");
    shell("rmmod cpufreq_userspace 2>/dev/null; echo /bin/false >/proc/sys/kernel/modprobe");
    assert_int_not_equal(
        jb_sysfs_write_path(jb_policy_path(0, "scaling_governor").text, "userspace"), 0);
    follow_a_plan_as_member();
}

static int allow_modules(void **state)
{
    (void)state;
    become(0);
    return shell("echo /bin/modprobe >/proc/sys/kernel/modprobe");
}

static void the_model_gets_the_hosts_clocks(void **state)
{
    (void)state;
    load_driver("kind=table policy_cpus=2 switch_us=300");
    jb_runtime *runtime;
    assert_ok(open_runtime(&runtime, 0));
    const jb_machine *machine = jb_runtime_machine(runtime);
    assert_non_null(machine->domains);
    assert_memory_equal(machine->domains, ((int[]){0, 0, 2, 2}), GUEST_CPUS * sizeof(int));
    assert_near(machine->switch_seconds, 300e-6, 1e-9);
    jb_runtime_free(runtime);
}

static void offline_cpus_are_left_out(void **state)
{
    (void)state;
    load_driver("kind=table policy_cpus=2");
    assert_int_equal(jb_sysfs_write_path(JB_CPU_FOLDER "/cpu2/online", "0"), 0);
    follow_a_plan_as_member();
    assert_int_equal(jb_sysfs_write_path(JB_CPU_FOLDER "/cpu3/online", "0"), 0);
    follow_a_plan_as_member();
    assert_int_equal(shell("joulebound doctor | grep -q 'offline CPUs: 2-3'"), 0);
}

static int bring_cpus_online(void **state)
{
    (void)state;
    become(0);
    return shell("for cpu in " JB_CPU_FOLDER "/cpu[1-9]; do echo 1 >$cpu/online; done");
}

static void expect_note(jb_runtime *runtime, const jb_plan *plan, const char *words)
{
    jb_report *report;
    assert_ok(run_as_planned(runtime, plan, &report));
    size_t index = 0;
    while (jb_report_note(report, index) && !strstr(jb_report_note(report, index), words))
        index++;
    require(jb_report_note(report, index), "no note has \"%s\"", words);
    jb_report_free(report);
}

static int run_command(void *command)
{
    return shell("%s", (const char *)command);
}

/* On core 0, runs a shell command and then a task that the budget slows down. */
static jb_plan *plan_interference(jb_runtime *runtime, char *command)
{
    static char slowed[] = "grep -qx 800000 " JB_CPU_FOLDER "/cpu0/cpufreq/cpuinfo_cur_freq";
    jb_graph *graph;
    jb_plan *plan;
    assert_ok(jb_graph_new(&graph));
    assert_ok(jb_graph_add_task(graph, NULL,
                                &JB_TASK(.run = run_command, .arg = command, .seconds = 1000)));
    assert_ok(jb_graph_add_task(
        graph, NULL,
        &JB_TASK(.run = run_command, .arg = slowed, .seconds = 1000, .memory_bound = 1)));
    assert_ok(jb_graph_add_edge(graph, 0, 1, 0));
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL));
    jb_graph_free(graph);
    return plan;
}

static void a_daemons_governor_is_undone_and_reported(void **state)
{
    (void)state;
    load_driver("kind=table");
    write_setting(0, "scaling_governor", "userspace");
    write_setting(0, "scaling_setspeed", "1600000");
    struct settings found = read_settings();
    jb_runtime *runtime;
    assert_ok(open_runtime(&runtime, 1));
    char daemon[] = "echo performance >" JB_CPU_FOLDER "/cpu0/cpufreq/scaling_governor";
    jb_plan *plan = plan_interference(runtime, daemon);
    for (int run = 0; run < 2; run++)
        expect_note(runtime, plan, "from userspace to performance");
    jb_plan_free(plan);
    assert_int_equal(run_command(daemon), 0);
    jb_runtime_free(runtime);
    assert_settings(found);
}

static void a_driver_that_ignores_requests_is_reported(void **parameters)
{
    load_driver(*parameters);
    jb_runtime *runtime;
    assert_ok(open_runtime(&runtime, 1));
    assert_int_equal(jb_sysfs_write_path("/sys/module/jbtest/parameters/stuck", "1"), 0);
    struct sleeper sleepers[SLEEPERS];
    jb_plan *plan = plan_sleepers(runtime, sleepers, task_seconds / 3);
    expect_note(runtime, plan, "did not take effect");
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

static void the_command_works_for_the_group_alone(void **state)
{
    (void)state;
    load_driver("kind=setpolicy name=intel_pstate policy_cpus=2 switch_us=100");
    apply_rule();
    struct settings found = read_settings();
    const char *run = "echo 'digraph { node [weight=0.05]; a -> b; a -> c }' | joulebound run - "
                      "--energy 70% --dvfs cpufreq -o ~/run.json >~/output 2>&1";
    become(MEMBER);
    assert_int_equal(shell("joulebound doctor | grep -q 'can be set through cpufreq'"), 0);
    assert_int_equal(shell("%s || { cat ~/output; false; }", run), 0);
    assert_int_equal(
        shell("grep -q '\"dvfs\": \"cpufreq\"' ~/run.json && grep -q '\"domains\"' ~/run.json"), 0);
    become(STRANGER);
    assert_int_equal(shell("%s", run), 4);
    assert_int_equal(shell("joulebound doctor | grep -q 'systemd-tmpfiles --create'"), 0);
    assert_settings(found);
}

int main(void)
{
    enter_guest();
    const struct CMUnitTest tests[] = {
        with_driver(the_driver_sees_the_plan, "kind=table name=acpi-cpufreq"),
        with_driver(the_driver_sees_the_plan,
                    "kind=table name=cpufreq-dt policy_cpus=2 switch_us=2000"),
        with_driver(the_driver_sees_the_plan, "kind=table name=scmi policy_cpus=4"),
        with_driver(the_driver_sees_the_plan, "kind=range name=cppc_cpufreq policy_cpus=2"),
        with_driver(the_driver_sees_the_plan, "kind=range name=intel_cpufreq switch_us=20"),
        with_driver(the_driver_sees_the_plan, "kind=range name=amd-pstate"),
        with_driver(the_driver_sees_the_plan, "kind=setpolicy name=intel_pstate"),
        with_driver(the_driver_sees_the_plan, "kind=setpolicy name=amd-pstate-epp"),
        with_driver(the_driver_sees_the_plan, "kind=setpolicy policy_cpus=2"),
        cmocka_unit_test_teardown(limits_serve_where_userspace_is_missing, allow_modules),
        cmocka_unit_test(the_model_gets_the_hosts_clocks),
        cmocka_unit_test_teardown(offline_cpus_are_left_out, bring_cpus_online),
        cmocka_unit_test(a_daemons_governor_is_undone_and_reported),
        with_driver(a_driver_that_ignores_requests_is_reported, "kind=table"),
        with_driver(a_driver_that_ignores_requests_is_reported, "kind=setpolicy"),
        cmocka_unit_test(the_command_works_for_the_group_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
