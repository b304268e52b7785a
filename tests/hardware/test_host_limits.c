/* An administrator's limits are kept, and the host is left as it was found. */
#include "runtime/frequency/fit.h"
#include "runtime/frequency/sysfs.h"
#include "solver/model/machine.h"
#include "tests/hardware/fake_host.h"

#include <sys/stat.h>

#define PSTATE JB_CPU_FOLDER "/intel_pstate/"
#define MIN "scaling_min_freq"
#define MAX "scaling_max_freq"
#define NO_LIMIT "2147483647"

static jb_machine *model;

static struct jb_cpufreq *open_one(int cpu)
{
    struct jb_cpufreq *cpufreq;
    assert_ok(jb_cpufreq_open(&cpufreq, &(struct jb_cpufreq_core){.cpu = cpu}, 1));
    return cpufreq;
}

static void begin_at(struct jb_cpufreq *cpufreq, double speed)
{
    jb_cpufreq_begin(cpufreq, model);
    jb_cpufreq_set(cpufreq, 0, speed, 0);
}

/* In active mode a minimum above the cap lifts it, and a low maximum beats the floor. */
static void the_drivers_own_cap_and_floor_are_kept(void **state)
{
    (void)state;
    add_policy(.driver = "intel_pstate");
    put(PSTATE "max_perf_pct", "75");
    put(PSTATE "min_perf_pct", "50");
    struct jb_cpufreq *cpufreq = open_one(0);
    begin_at(cpufreq, 1);
    assert_true(khz_in(0, MIN) == 2400000 && khz_in(0, MAX) == 2400000);
    jb_cpufreq_set(cpufreq, 0, 0.25, 0);
    assert_int_equal(khz_in(0, MAX), 1600000);
    jb_cpufreq_end(cpufreq);

    put(PSTATE "max_perf_pct", "60");
    begin_at(cpufreq, 1);
    assert_true(khz_in(0, MIN) == 1920000 && khz_in(0, MAX) == 1920000);
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_true(khz_in(0, MIN) == 800000 && khz_in(0, MAX) == 3200000);
}

static void expect_restored(int cpu, const char *max)
{
    for (int ends_run = 0; ends_run < 2; ends_run++) {
        char found[JB_WORD_SIZE];
        jb_sysfs_read_path(jb_policy_path(cpu, MAX).text, found, sizeof found);
        struct jb_cpufreq *cpufreq = open_one(cpu);
        begin_at(cpufreq, 0.5);
        if (ends_run)
            jb_cpufreq_end(cpufreq);
        assert_ok(jb_cpufreq_close(cpufreq));
        assert_setting(cpu, MAX, max);
        put_setting(cpu, MAX, found);
    }
}

static void the_kernels_ceiling_does_not_become_a_cap(void **state)
{
    (void)state;
    add_policy(.driver = "amd-pstate-epp");
    expect_restored(0, "3200000");
    put(JB_CPU_FOLDER "/cpufreq/boost", "0");
    expect_restored(0, NO_LIMIT);

    /* Linux 6.1 keeps cpuinfo_max_freq at the turbo frequency. */
    put(PSTATE "no_turbo", "1");
    add_policy(.cpu = 1, .driver = "intel_pstate", .max = 2400000);
    put_setting(1, "base_frequency", "2400000");
    expect_restored(1, NO_LIMIT);
    put_setting(1, MAX, "2000000");
    expect_restored(1, "2000000");
    add_policy(.cpu = 2, .driver = "intel_cpufreq", .max = 2400000);
    put(PSTATE "num_pstates", "25"); /* 17 up to 2400 MHz, and 8 of turbo */
    put(PSTATE "turbo_pct", "32");
    expect_restored(2, NO_LIMIT);

    /* Passive mode shows max_perf_pct in the limit. */
    put(PSTATE "no_turbo", "0");
    put(PSTATE "max_perf_pct", "75");
    expect_restored(2, NO_LIMIT);
}

static void a_cap_that_comes_later_is_kept(void **state)
{
    (void)state;
    add_policy(.driver = "intel_pstate");
    add_policy(.cpu = 1, .levels = LEVELS);
    for (int cpu = 0; cpu < 2; cpu++) {
        struct jb_cpufreq *cpufreq = open_one(cpu);
        begin_at(cpufreq, 0.5);
        jb_cpufreq_end(cpufreq);
        sleep_milliseconds(30);
        put_setting(cpu, MAX, "2400000");
        begin_at(cpufreq, 1);
        assert_int_equal(khz_in(cpu, cpu == 0 ? MAX : "scaling_setspeed"), 2400000);
        assert_ok(jb_cpufreq_close(cpufreq));
        assert_setting(cpu, MAX, "2400000");

        cpufreq = open_one(cpu);
        put_setting(cpu, MAX, "1600000");
        assert_ok(jb_cpufreq_close(cpufreq));
        assert_setting(cpu, MAX, "1600000");
    }
}

static void a_peer_that_cannot_be_held_is_named(void **state)
{
    (void)state;
    for (int cpu = 0; cpu < 3; cpu++) {
        add_policy(.cpu = cpu, .levels = LEVELS);
        put_setting(cpu, "freqdomain_cpus", "0 1 2");
    }
    assert_int_equal(chmod(jb_policy_path(1, "scaling_governor").text, 0444), 0);
    struct jb_cpufreq *cpufreq = open_one(0);
    assert_non_null(strstr(jb_cpufreq_unheld(cpufreq), "CPU 1 shares a worker's clock"));
    begin_at(cpufreq, 0.5);
    assert_setting(2, "scaling_setspeed", "800000");
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_setting(2, "scaling_governor", "schedutil");
}

static void expect_levels(const jb_machine_options *options, size_t workers,
                          const jb_level *expected, size_t count)
{
    struct jb_cpufreq *cpufreq;
    jb_machine *machine;
    assert_ok(open_cpus(&cpufreq, workers));
    assert_ok(jb_machine_new(&machine, options));
    const struct jb_policy *common = jb_cpufreq_common_policy(cpufreq);
    assert_ok(jb_machine_fit_levels(&machine, common, common->max));
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_int_equal(machine->level_count, count);
    for (size_t k = 0; k < count; k++) {
        assert_near(machine->levels[k].mhz, expected[k].mhz, 1e-12);
        assert_near(machine->levels[k].watts, expected[k].watts, 1e-12);
        assert_near(machine->levels[k].speed, expected[k].speed, 1e-12);
    }
    jb_machine_free(machine);
}

static void a_model_gets_what_every_worker_can_do(void **state)
{
    (void)state;
    add_policy(.levels = LEVELS, .min = 1000000);
    add_policy(.cpu = 1, .levels = LEVELS, .max = 3000000);
    add_policy(.cpu = 2, .levels = LEVELS, .max = 800000);
    expect_levels(NULL, 2, (jb_level[]){{1600, 8.0 / 27, 2.0 / 3}, {2400, 1, 1}}, 2);
    expect_levels(NULL, 3, &(jb_level){1600, 1, 1}, 1);

    const jb_level own[] = {{800, 1, 0.4}, {1600, 3, 0.6}, {3200, 11, 1}};
    expect_levels(&JB_MACHINE(.levels = own, .level_count = 3), 2,
                  (jb_level[]){{1600, 3, 0.75}, {2400, 7, 1}}, 2);
    const jb_level foreign[] = {{600, 2, 0}, {1000, 6, 0}};
    expect_levels(&JB_MACHINE(.levels = foreign, .level_count = 2), 1,
                  (jb_level[]){{2400, 3.5, 0.75}, {3200, 6, 1}}, 2);
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host_with_guard(argv);
    if (jb_machine_new(&model, NULL))
        return EXIT_FAILURE;
    const struct CMUnitTest tests[] = {
        host_test(the_drivers_own_cap_and_floor_are_kept),
        host_test(the_kernels_ceiling_does_not_become_a_cap),
        host_test(a_cap_that_comes_later_is_kept),
        host_test(a_peer_that_cannot_be_held_is_named),
        host_test(a_model_gets_what_every_worker_can_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
