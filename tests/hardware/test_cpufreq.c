#include "runtime/frequency/sysfs.h"
#include "solver/base/memory.h"
#include "tests/hardware/fake_host.h"

#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#define SETSPEED "scaling_setspeed"
#define GOVERNOR "scaling_governor"
#define MIN "scaling_min_freq"
#define MAX "scaling_max_freq"

/* With a model of two levels. Returns whether its MHz are used. */
static bool begin(struct jb_cpufreq *cpufreq, double low_mhz, double top_mhz)
{
    const jb_level levels[] = {{.mhz = low_mhz, .watts = 1}, {.mhz = top_mhz, .watts = 4}};
    static jb_machine *machine; /* borrowed for the run */
    jb_machine_free(machine);
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.levels = levels, .level_count = 2)));
    return jb_cpufreq_begin(cpufreq, machine);
}

static struct jb_cpufreq *open_and_begin(size_t workers)
{
    struct jb_cpufreq *cpufreq;
    assert_ok(open_cpus(&cpufreq, workers));
    assert_true(begin(cpufreq, 1600, 3200));
    return cpufreq;
}

static void end_and_close(struct jb_cpufreq *cpufreq, const char *expected_fault)
{
    jb_cpufreq_end(cpufreq);
    const char *fault = jb_cpufreq_fault(cpufreq);
    require(expected_fault ? fault && strstr(fault, expected_fault) : !fault, "the fault is: %s",
            fault ? fault : "none");
    assert_ok(jb_cpufreq_close(cpufreq));
}

static void every_driver_is_set_and_restored(void **state)
{
    (void)state;
    const struct {
        const char *driver, *levels, *found, *held, *file;
    } hosts[] = {
        {"acpi-cpufreq", LEVELS, "ondemand", "userspace", SETSPEED},
        {"cpufreq-dt", LEVELS, "performance", "userspace", SETSPEED},
        {"scmi", LEVELS, "schedutil", "userspace", SETSPEED},
        {"cppc_cpufreq", NULL, "conservative", "userspace", SETSPEED},
        {"intel_pstate", NULL, "powersave", "powersave", MAX},
        {"amd-pstate-epp", NULL, "performance", "performance", MAX},
        {"intel_cpufreq", NULL, "schedutil", "performance", MAX},
        {"amd-pstate", NULL, "ondemand", "performance", MAX},
    };
    for (int cpu = 0; cpu < (int)JB_COUNT(hosts); cpu++) {
        add_policy(.cpu = cpu, .driver = hosts[cpu].driver, .levels = hosts[cpu].levels,
                   .governor = hosts[cpu].found);
        struct jb_cpufreq *cpufreq;
        assert_ok(jb_cpufreq_open(&cpufreq, &(struct jb_cpufreq_core){.cpu = cpu}, 1));
        assert_setting(cpu, GOVERNOR, hosts[cpu].held);
        assert_true(begin(cpufreq, 800, 2400));
        jb_cpufreq_set(cpufreq, 0, 1, 2400);
        assert_int_equal(khz_in(cpu, hosts[cpu].file), 2400000);
        assert_int_equal(khz_in(cpu, MIN), strcmp(hosts[cpu].file, MAX) ? 800000 : 3200000);
        jb_cpufreq_set(cpufreq, 0, 1.0 / 3, 800);
        assert_int_equal(khz_in(cpu, hosts[cpu].file), 800000);

        jb_cpufreq_end(cpufreq);
        assert_null(jb_cpufreq_fault(cpufreq));
        assert_int_equal(khz_in(cpu, hosts[cpu].file), 3200000);
        assert_int_equal(khz_in(cpu, MIN), 800000);

        begin(cpufreq, 800, 2400);
        jb_cpufreq_set(cpufreq, 0, 1, 2400);
        assert_ok(jb_cpufreq_close(cpufreq));
        assert_setting(cpu, GOVERNOR, hosts[cpu].found);
        assert_setting(cpu, MIN, "800000");
        assert_setting(cpu, MAX, "3200000");
    }
}

static void an_unchanged_level_is_not_written(void **state)
{
    (void)state;
    add_policy(.levels = LEVELS);
    struct jb_cpufreq *cpufreq = open_and_begin(1);
    jb_cpufreq_set(cpufreq, 0, 0.5, 1600);
    put_setting(0, SETSPEED, "untouched");
    jb_cpufreq_set(cpufreq, 0, 0.5, 1600);
    jb_cpufreq_release(cpufreq, 0);
    jb_cpufreq_set(cpufreq, 0, 0.4, 0);
    assert_setting(0, SETSPEED, "untouched");
    end_and_close(cpufreq, NULL);
}

static void the_highest_request_wins_a_shared_policy(void **state)
{
    (void)state;
    add_policy(.cpu_count = 2, .levels = LEVELS);
    add_policy(.cpu = 2, .levels = LEVELS);
    struct jb_cpufreq *cpufreq = open_and_begin(3);
    jb_cpufreq_set(cpufreq, 0, 1, 3200);
    jb_cpufreq_set(cpufreq, 1, 0.5, 1600);
    jb_cpufreq_set(cpufreq, 2, 0.25, 0);
    assert_int_equal(khz_in(1, SETSPEED), 3200000);
    assert_int_equal(khz_in(2, SETSPEED), 800000);
    jb_cpufreq_release(cpufreq, 0);
    assert_int_equal(khz_in(1, SETSPEED), 1600000);
    end_and_close(cpufreq, "share a clock that the plan does not know of");
}

static void *flicker(void *cpufreq)
{
    for (int i = 0; i < 2000; i++) {
        jb_cpufreq_set(cpufreq, 0, 1, 3200);
        jb_cpufreq_release(cpufreq, 0);
    }
    return NULL;
}

static void threads_agree_on_a_shared_policy(void **state)
{
    (void)state;
    add_policy(.cpu_count = 2, .levels = LEVELS);
    struct jb_cpufreq *cpufreq = open_and_begin(2);
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, flicker, cpufreq), 0);
    for (int i = 0; i < 2000; i++)
        jb_cpufreq_set(cpufreq, 1, i % 2 ? 0.5 : 0.25, 0);
    pthread_join(other, NULL);
    assert_int_equal(khz_in(0, SETSPEED), 1600000);
    jb_cpufreq_end(cpufreq);
    assert_ok(jb_cpufreq_close(cpufreq));
}

static void siblings_ask_for_least_unless_offline(void **state)
{
    (void)state;
    add_policy(.driver = "intel_pstate");
    add_policy(.cpu = 4, .driver = "intel_pstate");
    put(JB_CPU_FOLDER "/cpu8/online", "0");
    const int siblings[] = {0, 4, 8};
    struct jb_cpufreq *cpufreq;
    assert_ok(jb_cpufreq_open(&cpufreq, &(struct jb_cpufreq_core){0, siblings, 3}, 1));
    assert_int_equal(khz_in(4, MAX), 3200000);
    begin(cpufreq, 1600, 3200);
    jb_cpufreq_set(cpufreq, 0, 0.5, 1600);
    assert_int_equal(khz_in(0, MAX), 1600000);
    assert_int_equal(khz_in(4, MAX), 800000);
    jb_cpufreq_end(cpufreq);
    assert_int_equal(khz_in(4, MAX), 3200000);
    assert_ok(jb_cpufreq_close(cpufreq));
}

static void another_hosts_model_goes_by_speed(void **state)
{
    (void)state;
    add_policy(.levels = LEVELS);
    add_policy(.cpu = 1, .driver = "cppc_cpufreq");
    struct jb_cpufreq *cpufreq = open_and_begin(2);
    assert_false(begin(cpufreq, 960, 1600));
    jb_cpufreq_set(cpufreq, 0, 1, 1600);
    assert_int_equal(khz_in(0, SETSPEED), 3200000);
    jb_cpufreq_set(cpufreq, 0, 0.6, 960);
    assert_int_equal(khz_in(0, SETSPEED), 2400000);
    jb_cpufreq_set(cpufreq, 1, 0.6, 960);
    assert_int_equal(khz_in(1, SETSPEED), 1920000);
    jb_cpufreq_set(cpufreq, 1, 0.01, 0);
    assert_int_equal(khz_in(1, SETSPEED), 800000);
    end_and_close(cpufreq, "needs 32 MHz, but CPU 1 is limited to 800 to 3200 MHz");

    jb_machine *phone;
    assert_ok(jb_machine_new_builtin(&phone, "hi3660-a73"));
    assert_ok(jb_cpufreq_open(&cpufreq, &(struct jb_cpufreq_core){.cpu = 1}, 1));
    assert_false(jb_cpufreq_begin(cpufreq, phone));
    end_and_close(cpufreq, NULL);
    jb_machine_free(phone);
}

static void turbo_is_for_full_speed_only(void **state)
{
    (void)state;
    add_policy(.levels = "2801000 2800000 1400000 ", .max = 2801000);
    struct jb_cpufreq *cpufreq;
    assert_ok(open_cpus(&cpufreq, 1));
    assert_true(begin(cpufreq, 1400, 2800));
    jb_cpufreq_set(cpufreq, 0, 1, 2800);
    assert_int_equal(khz_in(0, SETSPEED), 2800000);
    jb_cpufreq_set(cpufreq, 0, 1, 0);
    assert_int_equal(khz_in(0, SETSPEED), 2801000);
    jb_cpufreq_set(cpufreq, 0, 0.9999, 0);
    assert_int_equal(khz_in(0, SETSPEED), 2800000);
    jb_cpufreq_set(cpufreq, 0, 0.5, 0);
    assert_int_equal(khz_in(0, SETSPEED), 1400000);
    end_and_close(cpufreq, NULL);
}

static void the_administrators_limits_are_kept(void **state)
{
    (void)state;
    add_policy(.driver = "intel_pstate", .min = 1000000, .max = 2000000);
    struct jb_cpufreq *cpufreq = open_and_begin(1);
    jb_cpufreq_set(cpufreq, 0, 1, 3200);
    assert_int_equal(khz_in(0, MAX), 2000000);
    end_and_close(cpufreq, "limited to 1000 to 2000 MHz");
    assert_setting(0, MIN, "1000000");
    assert_setting(0, MAX, "2000000");
}

static void policies_on_one_hardware_clock_move_together(void **state)
{
    (void)state;
    for (int cpu = 0; cpu < 3; cpu++) {
        add_policy(.cpu = cpu, .levels = LEVELS);
        put_setting(cpu, "freqdomain_cpus", cpu == 1 ? "1" : "0 2");
    }
    struct jb_cpufreq *cpufreq = open_and_begin(3);
    jb_cpufreq_set(cpufreq, 1, 1, 3200);
    jb_cpufreq_set(cpufreq, 2, 1, 3200);
    jb_cpufreq_release(cpufreq, 2);
    jb_cpufreq_set(cpufreq, 0, 0.5, 1600);
    assert_setting(0, SETSPEED, "1600000");
    assert_setting(1, SETSPEED, "3200000");
    assert_setting(2, SETSPEED, "1600000");
    end_and_close(cpufreq, NULL);
}

static void a_rival_daemon_is_reported(void **state)
{
    (void)state;
    add_policy(.levels = LEVELS);
    struct jb_cpufreq *cpufreq = open_and_begin(1);
    put_setting(0, GOVERNOR, "powersave");
    jb_cpufreq_end(cpufreq);
    assert_setting(0, GOVERNOR, "userspace");
    end_and_close(cpufreq, "from userspace to powersave");
    assert_setting(0, GOVERNOR, "schedutil");
}

static void run_while_the_cpu_shows(const char *khz, const char *expected_fault)
{
    put_setting(0, "scaling_cur_freq", khz);
    struct jb_cpufreq *cpufreq = open_and_begin(1);
    jb_cpufreq_set(cpufreq, 0, 0.5, 1600);
    sleep_milliseconds(40);
    jb_cpufreq_release(cpufreq, 0);
    end_and_close(cpufreq, expected_fault);
}

static void a_request_without_effect_is_reported(void **state)
{
    (void)state;
    add_policy(.levels = LEVELS);
    run_while_the_cpu_shows("1587312", NULL);
    run_while_the_cpu_shows("3200000", "ran at 3200 MHz when asked for 1600 MHz");
}

static void what_is_missing_is_named_and_nothing_changes(void **state)
{
    (void)state;
    struct jb_cpufreq *cpufreq;
    assert_fails(open_cpus(&cpufreq, 2), JB_ERROR_HARDWARE, "no cpufreq driver");
    add_policy(.levels = LEVELS);
    assert_fails(open_cpus(&cpufreq, 2), JB_ERROR_HARDWARE, "CPU 1 is offline");
    add_policy(.cpu = 1, .levels = LEVELS);
    assert_int_equal(chmod(jb_policy_path(1, GOVERNOR).text, 0444), 0);
    assert_fails(open_cpus(&cpufreq, 2), JB_ERROR_HARDWARE, "sudo chown");
    assert_null(cpufreq);
    assert_setting(0, GOVERNOR, "schedutil");
    assert_int_equal(access(JOURNALS, F_OK), -1);
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host_with_guard(argv);
    const struct CMUnitTest tests[] = {
        host_test(every_driver_is_set_and_restored),
        host_test(an_unchanged_level_is_not_written),
        host_test(the_highest_request_wins_a_shared_policy),
        host_test(threads_agree_on_a_shared_policy),
        host_test(siblings_ask_for_least_unless_offline),
        host_test(another_hosts_model_goes_by_speed),
        host_test(turbo_is_for_full_speed_only),
        host_test(the_administrators_limits_are_kept),
        host_test(policies_on_one_hardware_clock_move_together),
        host_test(a_rival_daemon_is_reported),
        host_test(a_request_without_effect_is_reported),
        host_test(what_is_missing_is_named_and_nothing_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
