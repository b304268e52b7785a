/* The test driver itself, on which the other guest tests rely. */
#include "runtime/clock.h"
#include "runtime/frequency/sysfs.h"
#include "tests/qemu/guest/guest.h"

#include <math.h>

static void set_all(const char *file, const char *value)
{
    for (int cpu = 0; cpu < GUEST_CPUS; cpu++)
        assert_int_equal(jb_sysfs_write_path(jb_policy_path(cpu, file).text, value), 0);
}

static void every_kind_logs_its_frequency(void **state)
{
    (void)state;
    const char *drivers[] = {"kind=table", "kind=range policy_cpus=2", "kind=setpolicy"};
    for (size_t i = 0; i < sizeof drivers / sizeof *drivers; i++) {
        load_driver(drivers[i]);
        set_all("scaling_governor", "performance");
        set_all("scaling_max_freq", "1600000");
        assert_true(driver_reaches(1, 1600));
        double start = jb_now();
        assert_true(driver_share_at(1, 1600, start, start + 1) > 0.999);
        assert_true(driver_share_at(1, 3200, start, start + 1) < 0.001);
    }
}

static double watts_while(bool busy)
{
    double start = jb_now(), before = driver_joules();
    while (jb_now() < start + 1)
        if (!busy)
            sleep_seconds(1);
    return (driver_joules() - before) / (jb_now() - start);
}

static void energy_follows_the_table(void **state)
{
    (void)state;
    load_driver("kind=table");
    set_all("scaling_governor", "userspace");
    set_all("scaling_setspeed", "2400000");
    /* Whatever else runs, in the guest or on its host, only adds to the busy time. */
    double idle = driver_watts(0), busy = idle + driver_watts(2400);
    double least_idle = INFINITY, least_busy = INFINITY;
    for (int i = 0; i < 20 && (least_idle > 1.05 * idle || least_busy > 1.05 * busy); i++) {
        least_idle = fmin(least_idle, watts_while(false));
        least_busy = fmin(least_busy, watts_while(true));
    }
    assert_near(least_idle, idle, 0.05);
    assert_near(least_busy, busy, 0.05);
}

static void the_rule_opens_the_files_to_its_group_alone(void **state)
{
    (void)state;
    const char *use = "(cat /sys/class/powercap/*:*/energy_uj && cd " JB_CPU_FOLDER "/cpu1/cpufreq "
                      "&& echo performance >scaling_governor) >/dev/null 2>&1";
    load_driver("kind=table");
    become(MEMBER);
    assert_int_not_equal(shell("%s", use), 0);
    become(0);
    apply_rule();
    become(MEMBER);
    assert_int_equal(shell("%s", use), 0);
    become(STRANGER);
    assert_int_not_equal(shell("%s", use), 0);
}

int main(void)
{
    enter_guest();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_logs_its_frequency),
        cmocka_unit_test(energy_follows_the_table),
        cmocka_unit_test(the_rule_opens_the_files_to_its_group_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
