/* Unequal cores, SMT and shared clocks, on made-up hosts with more CPUs than this one. */
#include "runtime/frequency/domains.h"
#include "runtime/frequency/sysfs.h"
#include "runtime/topology/quota.h"
#include "solver/model/machine.h"
#include "tests/hardware/fake_host.h"

#include <stdio.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

/* hwloc then reads the tree as another host's, and does not hold our affinity against it. */
#define HWLOC_ROOT "/run/root"

static struct jb_path cpu_path(int cpu, const char *file)
{
    struct jb_path path;
    snprintf(path.text, sizeof path.text, JB_CPU_FOLDER "/cpu%d/%s", cpu, file);
    return path;
}

#define put_cpu_mask(cpu, file, mask) put(cpu_path(cpu, file).text, "%x", mask)
#define put_cpu_number(cpu, file, number) put(cpu_path(cpu, file).text, "%u", number)

/* Neighbouring CPUs are the `threads` of one core. */
static void add_cpus(int count, int threads, const unsigned *top_mhz)
{
    put(JB_CPU_FOLDER "/online", "0-%d", count - 1);
    put(HWLOC_ROOT "/proc/cpuinfo", " ");
    put(HWLOC_ROOT "/sys/devices/system/empty", " "); /* without this host's NUMA nodes */
    assert_int_equal(symlink(JB_CPU_FOLDER, HWLOC_ROOT JB_CPU_FOLDER), 0);
    for (int cpu = 0; cpu < count; cpu++) {
        add_policy(.cpu = cpu);
        unsigned siblings = ((1U << threads) - 1) << (cpu - cpu % threads);
        put_cpu_mask(cpu, "topology/core_cpus", siblings);
        put_cpu_mask(cpu, "topology/package_cpus", (1U << count) - 1);
        put_cpu_number(cpu, "topology/core_id", (unsigned)(cpu / threads));
        put_cpu_number(cpu, "cpufreq/cpuinfo_max_freq", top_mhz ? 1000 * top_mhz[cpu] : 3200000);
    }
}

static void expect_cores(int kind, int kind_count, int core_count, int first_cpu)
{
    struct jb_topology topology;
    assert_ok(jb_topology_load_kind(&topology, kind));
    assert_int_equal(topology.kind_count, kind_count);
    assert_int_equal(topology.core_count, core_count);
    assert_int_equal(topology.cores[0].cpu, first_cpu);
    jb_topology_free(&topology);
}

static void the_fastest_kind_is_used_unless_another_is_chosen(void **state)
{
    (void)state;
    add_cpus(6, 1, (const unsigned[]){1800, 1800, 1800, 1800, 2400, 2400});
    expect_cores(0, 2, 2, 4);
    expect_cores(2, 2, 4, 0);
    setenv(JB_CORE_KIND_VARIABLE, "2", 1);
    expect_cores(0, 2, 4, 0);
    expect_cores(1, 2, 2, 4);
    jb_runtime *runtime;
    setenv(JB_CORE_KIND_VARIABLE, "big", 1);
    assert_fails(jb_runtime_new(&runtime, NULL), JB_ERROR_INVALID, JB_CORE_KIND_VARIABLE);
    unsetenv(JB_CORE_KIND_VARIABLE);
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.core_kind = 3)), JB_ERROR_HARDWARE,
                 "only 2 kinds");
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.core_kind = -1)), JB_ERROR_INVALID,
                 "core_kind");
}

static void count_mentions(jb_log_level level, const char *message, void *count)
{
    (void)level;
    *(int *)count += strstr(message, "only the 3 of kind 2") != NULL;
}

static void capacity_tells_kinds_of_equal_frequency_apart(void **state)
{
    (void)state;
    add_cpus(4, 1, NULL);
    for (int cpu = 0; cpu < 4; cpu++)
        put_cpu_number(cpu, "cpu_capacity", cpu == 1 ? 1024 : 446);
    expect_cores(0, 2, 1, 1);
    int mentions = 0;
    jb_runtime *runtime;
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.core_kind = 2, .dvfs = JB_DVFS_OFF,
                                                   .log = count_mentions, .log_arg = &mentions)));
    assert_int_equal(jb_runtime_cores(runtime), 3);
    assert_int_equal(mentions, 1);
    jb_runtime_free(runtime);
    expect_output("doctor", NULL, "kind 1: 1 from CPU 1, up to 3200 MHz (in use)");
    expect_output("doctor", "--core-kind=2", "kind 2: 3 from CPU 0, up to 3200 MHz (in use)");
}

static void favoured_cores_are_no_kind_of_their_own(void **state)
{
    (void)state;
    add_cpus(8, 2, (const unsigned[]){4700, 4700, 5000, 5000, 4700, 4700, 4800, 4800});
    expect_cores(0, 1, 4, 0);
}

static void ranked_cores_are_one_kind_however_far_they_spread(void **state)
{
    (void)state;
    unsigned top_mhz[16];
    for (unsigned cpu = 0; cpu < 16; cpu++) /* firmware ranks them in no order */
        top_mhz[cpu * 7 % 16] = cpu < 8 ? 4900 : 4900 + (cpu - 7) * 150;
    add_cpus(16, 1, top_mhz);
    expect_cores(0, 1, 16, 0);

    struct jb_topology topology;
    assert_ok(jb_topology_load_within(&topology, 0, (const int[]){0, 15 * 7 % 16}, 2));
    assert_int_equal(topology.core_count, 2);
    jb_topology_free(&topology);

    for (int cpu = 0; cpu < 16; cpu++)
        put_cpu_number(cpu, "cpu_capacity", top_mhz[cpu] * 1024 / 6100);
    expect_cores(0, 1, 16, 0);
}

static void big_middle_and_little_cores_differ_by_their_tops_alone(void **state)
{
    (void)state;
    add_cpus(8, 1, (const unsigned[]){2016, 2016, 2016, 2803, 2803, 2803, 2803, 3187});
    expect_cores(1, 3, 1, 7);
    expect_cores(2, 3, 4, 3);
    expect_cores(3, 3, 3, 0);
}

static void clusters_that_are_binned_apart_are_one_kind(void **state)
{
    (void)state;
    add_cpus(8, 1, (const unsigned[]){1800, 1800, 1800, 1800, 2304, 2304, 2352, 2352});
    expect_cores(0, 2, 4, 4);
}

static void ranked_cores_stay_apart_from_dense_ones(void **state)
{
    (void)state;
    add_cpus(6, 1, (const unsigned[]){5080, 3700, 3700, 3550, 4920, 3700}); /* Zen 4 and 4c */
    expect_cores(1, 2, 2, 0);
    expect_cores(2, 2, 4, 1);
}

static void base_frequencies_tell_hybrid_cores_with_near_tops_apart(void **state)
{
    (void)state;
    add_cpus(4, 1, (const unsigned[]){4400, 4600, 4200, 4200});
    for (int cpu = 0; cpu < 4; cpu++)
        put_cpu_number(cpu, "cpufreq/base_frequency", cpu < 2 ? 3400000 : 2500000);
    expect_cores(1, 2, 2, 0);
}

static void a_core_of_unknown_speed_does_not_join_two_kinds(void **state)
{
    (void)state;
    add_cpus(4, 1, (const unsigned[]){1800, 1800, 2400, 2400});
    assert_int_equal(unlink(cpu_path(3, "cpufreq").text), 0);
    expect_cores(2, 2, 2, 0);
}

static void expect_workers(int workers, const char *reason, const char *limit)
{
    jb_runtime *runtime;
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_OFF)));
    assert_int_equal(jb_runtime_cores(runtime), workers);
    jb_runtime_free(runtime);
    char words[64];
    snprintf(words, sizeof words, "\"workers\": %d,", workers);
    expect_output("doctor", "--json", words);
    snprintf(words, sizeof words, "\"workers_limited_by\": \"%s\"", limit);
    expect_output("doctor", "--json", words);
    snprintf(words, sizeof words, "6 physical cores are usable, but a runtime starts %d", workers);
    expect_output("doctor", NULL, words);
    expect_output("doctor", NULL, reason);
}

static void doctor_counts_the_workers_that_a_runtime_starts(void **state)
{
    (void)state;
    add_cpus(6, 1, NULL);
    jb_machine *machine;
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.cores = 4)));
    assert_ok(jb_machine_save(machine, "/run/machine.json"));
    jb_machine_free(machine);
    setenv("JOULEBOUND_MACHINE", "/run/machine.json", 1);
    expect_workers(4, "the machine model has 4 cores", "model");
    setenv("JOULEBOUND_MACHINE", "default", 1);

    put("/sys/fs/cgroup/cpu.max", "250000 100000");
    put("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "250000");
    put("/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000");
    if (jb_cpu_quota("") != 2.5)
        skip(); /* the host has its cgroups elsewhere */
    expect_workers(3, "the cgroup's quota is 2.5 CPUs", "quota");
    expect_output("doctor", "--json", "\"quota_cpus\": 2.5");
}

/* With an empty tree over the cgroups too, so that the host's own quota does not count. */
static int mount_with_cgroups(void **state)
{
    return mount_trees(state) || mount("none", "/sys/fs/cgroup", "tmpfs", 0, NULL);
}

static int unmount_with_cgroups(void **state)
{
    return umount("/sys/fs/cgroup") || unmount_trees(state);
}

static void expect_clocks(const jb_machine_options *model, const int *domains,
                          double switch_seconds)
{
    jb_machine *machine;
    assert_ok(jb_machine_new(&machine, model));
    jb_runtime *runtime;
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_CPUFREQ, .machine = machine)));
    const jb_machine *adopted = jb_runtime_machine(runtime);
    assert_int_equal(adopted->origin, machine->origin);
    assert_int_equal(adopted->domains != NULL, domains != NULL);
    if (domains)
        assert_memory_equal(adopted->domains, domains, 4 * sizeof *domains);
    assert_near(adopted->switch_seconds, switch_seconds, 1e-12);
    jb_runtime_free(runtime);
    jb_machine_free(machine);
}

static void a_model_gets_the_clocks_that_it_does_not_state(void **state)
{
    (void)state;
    add_cpus(8, 2, NULL);
    put_setting(0, "cpuinfo_transition_latency", "4294967295");
    expect_clocks(NULL, NULL, 0);
    for (int cpu = 0; cpu < 8; cpu++) /* siblings only, as on older AMD processors */
        put(jb_policy_path(cpu, "freqdomain_cpus").text, "%d %d", cpu & ~1, cpu | 1);
    expect_clocks(NULL, NULL, 0);

    for (int cpu = 0; cpu < 8; cpu++)
        put_setting(cpu, "freqdomain_cpus", cpu < 4 ? "0 1 2 3" : "4 5 6 7");
    put_setting(2, "cpuinfo_transition_latency", "10000");
    expect_clocks(NULL, (const int[]){0, 0, 2, 2}, 10e-6);
    const int own[] = {0, 1, 1, 3}; /* joins the host's two clocks */
    expect_clocks(&JB_MACHINE(.cores = 4, .domains = own, .switch_seconds = 1e-3),
                  (const int[]){0, 0, 0, 0}, 1e-3);
    expect_output("doctor", NULL, "2 cores share a clock");

    jb_runtime *runtime;
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_EMULATE)));
    assert_null(jb_runtime_machine(runtime)->domains);
    jb_runtime_free(runtime);
}

static void an_offline_cpu_gets_no_worker_and_is_left_alone(void **state)
{
    (void)state;
    add_cpus(3, 1, NULL);
    put(JB_CPU_FOLDER "/online", "0,2");
    put_cpu_number(1, "online", 0U);
    jb_runtime *runtime;
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_CPUFREQ)));
    assert_int_equal(jb_runtime_cores(runtime), 2);
    assert_setting(1, "scaling_governor", "schedutil");
    assert_setting(2, "scaling_governor", "userspace");
    jb_runtime_free(runtime);
}

static void without_cpufreq_a_runtime_starts_and_doctor_says_why(void **state)
{
    (void)state;
    add_cpus(1, 1, NULL);
    assert_int_equal(unlink(cpu_path(0, "cpufreq").text), 0);
    jb_runtime *runtime;
    assert_ok(jb_runtime_new(&runtime, NULL));
    assert_int_equal(jb_runtime_dvfs(runtime), JB_DVFS_OFF);
    jb_runtime_free(runtime);
    expect_output("doctor", NULL, "no cpufreq driver is active");
}

static void doctor_names_rivals_turbo_and_offline_cpus(void **state)
{
    (void)state;
    add_cpus(2, 1, NULL);
    put(JB_CPU_FOLDER "/offline", "2");
    put_cpu_number(0, "acpi_cppc/nominal_freq", 2800);
    assert_int_equal(mkdir("/run/tlp", 0755), 0);
    expect_output("doctor", NULL, "sudo systemctl stop tlp");
    expect_output("doctor", NULL, "turbo starts at about 2800 MHz");
    expect_output("doctor", NULL, "offline CPUs: 2");
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host_with_guard(argv);
    setenv("HWLOC_FSROOT", HWLOC_ROOT, 1);
    setenv("HWLOC_COMPONENTS", "linux,stop", 1);
    unsetenv(JB_CORE_KIND_VARIABLE);
    const struct CMUnitTest tests[] = {
        host_test(the_fastest_kind_is_used_unless_another_is_chosen),
        host_test(capacity_tells_kinds_of_equal_frequency_apart),
        host_test(favoured_cores_are_no_kind_of_their_own),
        host_test(ranked_cores_are_one_kind_however_far_they_spread),
        host_test(big_middle_and_little_cores_differ_by_their_tops_alone),
        host_test(clusters_that_are_binned_apart_are_one_kind),
        host_test(ranked_cores_stay_apart_from_dense_ones),
        host_test(base_frequencies_tell_hybrid_cores_with_near_tops_apart),
        host_test(a_core_of_unknown_speed_does_not_join_two_kinds),
        cmocka_unit_test_setup_teardown(doctor_counts_the_workers_that_a_runtime_starts,
                                        mount_with_cgroups, unmount_with_cgroups),
        host_test(a_model_gets_the_clocks_that_it_does_not_state),
        host_test(an_offline_cpu_gets_no_worker_and_is_left_alone),
        host_test(without_cpufreq_a_runtime_starts_and_doctor_says_why),
        host_test(doctor_names_rivals_turbo_and_offline_cpus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
