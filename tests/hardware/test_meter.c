#include "runtime/energy/meter.h"
#include "tests/hardware/fake_host.h"

#include <poll.h>
#include <stdio.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#define PACKAGE "intel-rapl:0"
#define PACKAGE_COUNTER "/sys/class/powercap/" PACKAGE "/energy_uj"

static struct jb_meter *open_meter(void)
{
    struct jb_meter *meter;
    assert_ok(jb_meter_open(&meter, NULL));
    assert_string_equal(jb_meter_source(meter), "rapl");
    return meter;
}

static void expect_and_close(struct jb_meter *meter, double expected, const char *coverage)
{
    double joules;
    assert_ok(jb_meter_read(meter, &joules));
    assert_near(joules, expected, 1e-12);
    assert_string_equal(jb_meter_coverage(meter), coverage);
    jb_meter_close(meter);
}

static void a_wrap_adds_the_range(void **state)
{
    (void)state;
    add_zone(PACKAGE, "package-0", RAPL_RANGE);
    set_energy(PACKAGE, RAPL_RANGE - 1000000);
    struct jb_meter *meter = open_meter();
    set_energy(PACKAGE, 2000000);
    expect_and_close(meter, 3, "1 processor package, without memory");
}

static void memory_wraps_at_its_own_range(void **state)
{
    (void)state;
    add_zone(PACKAGE, "package-0", RAPL_RANGE);
    add_zone(PACKAGE ":0", "dram", 65712999613);
    set_energy(PACKAGE ":0", 65712999613 - 500000);
    struct jb_meter *meter = open_meter();
    set_energy(PACKAGE, 4000000);
    set_energy(PACKAGE ":0", 500000);
    expect_and_close(meter, 5, "1 processor package and memory");
}

/* Whether somebody reads the counter within the time. */
static bool is_polled(int milliseconds)
{
    int watch = inotify_init1(IN_CLOEXEC);
    require(inotify_add_watch(watch, PACKAGE_COUNTER, IN_ACCESS) >= 0, "cannot watch the counter");
    bool read = poll(&(struct pollfd){.fd = watch, .events = POLLIN}, 1, milliseconds) == 1;
    close(watch);
    return read;
}

static void polling_sees_every_wrap_and_stops_when_idle(void **state)
{
    (void)state;
    add_zone(PACKAGE, "package-0", 100000000);
    struct jb_meter *meter = open_meter();
    assert_false(is_polled(50));
    uint64_t total = 0;
    for (int run = 0; run < 2; run++) {
        assert_ok(jb_meter_start(meter));
        for (int step = 0; step < 4; step++) {
            total += 70000000;
            set_energy(PACKAGE, total % 100000000);
            /* The first read may have begun before the change. */
            assert_true(is_polled(10000));
            assert_true(is_polled(10000));
        }
        jb_meter_stop(meter);
        assert_false(is_polled(50));
    }
    expect_and_close(meter, 560, "1 processor package, without memory");
}

static void parts_platform_and_twin_are_not_added(void **state)
{
    (void)state;
    const char *entries[] = {PACKAGE, PACKAGE ":0", PACKAGE ":1", "intel-rapl:1",
                             "intel-rapl-mmio:0"};
    const char *names[] = {"package-0", "core", "uncore", "psys", "package-0"};
    const uint64_t spent[] = {3800000, 800000, 200000, 9600000, 3800000};
    put("/sys/class/powercap/intel-rapl/enabled", "1");
    for (int i = 0; i < 5; i++)
        add_zone(entries[i], names[i], RAPL_RANGE);
    struct jb_meter *meter = open_meter();
    for (int i = 0; i < 5; i++)
        set_energy(entries[i], spent[i]);
    expect_and_close(meter, 3.8, "1 processor package, without memory");
}

static struct jb_meter *open_two_dies(uint64_t first, uint64_t second)
{
    add_zone("intel-rapl:0", "package-0-die-0", RAPL_RANGE);
    add_zone("intel-rapl:1", "package-0-die-1", RAPL_RANGE);
    set_energy("intel-rapl:0", first);
    set_energy("intel-rapl:1", second);
    struct jb_meter *meter = open_meter();
    set_energy("intel-rapl:0", first + 68000000);
    set_energy("intel-rapl:1", second + 68000000);
    return meter;
}

static void dies_count_once_if_they_show_one_counter(void **state)
{
    (void)state;
    expect_and_close(open_two_dies(777, 777), 68, "1 processor package, without memory");
    expect_and_close(open_two_dies(777, 555), 136, "1 processor package, without memory");
    add_zone("intel-rapl:0:0", "dram", RAPL_RANGE);
    expect_and_close(open_two_dies(0, 0), 136, "1 processor package and memory");
}

static void sockets_are_found_by_name(void **state)
{
    (void)state;
    add_zone("intel-rapl:0", "package-0", RAPL_RANGE);
    add_zone("intel-rapl:1", "psys", RAPL_RANGE);
    add_zone("intel-rapl:2", "package-1", RAPL_RANGE);
    struct jb_meter *meter = open_meter();
    set_energy("intel-rapl:0", 1000000);
    set_energy("intel-rapl:1", 50000000);
    set_energy("intel-rapl:2", 2000000);
    expect_and_close(meter, 3, "2 processor packages, without memory");
}

static void four_sockets_have_four_memories(void **state)
{
    (void)state;
    char memory[4][32], entry[32], name[32];
    for (unsigned i = 0; i < 4; i++) {
        snprintf(entry, sizeof entry, "intel-rapl:%x", 8 + i);
        snprintf(memory[i], sizeof memory[i], "intel-rapl:%x:0", 8 + i);
        snprintf(name, sizeof name, "package-%u", i);
        add_zone(entry, name, RAPL_RANGE);
        add_zone(memory[i], "dram", RAPL_RANGE);
    }
    struct jb_meter *meter = open_meter();
    for (unsigned i = 0; i < 4; i++)
        set_energy(memory[i], 1000000U << i);
    expect_and_close(meter, 15, "4 processor packages and memory");
}

static void mmio_or_platform_serves_where_nothing_else_does(void **state)
{
    (void)state;
    add_zone("intel-rapl-mmio:0", "package-0", RAPL_RANGE);
    struct jb_meter *meter = open_meter();
    set_energy("intel-rapl-mmio:0", 2000000);
    expect_and_close(meter, 2, "1 processor package, without memory");

    assert_int_equal(rename("/sys/class/powercap", "/sys/class/other"), 0);
    add_zone("intel-rapl:0", "psys", RAPL_RANGE);
    meter = open_meter();
    set_energy("intel-rapl:0", 7000000);
    expect_and_close(meter, 7, "the whole platform (psys)");
}

static void unavailable_comes_with_a_remedy(void **state)
{
    (void)state;
    struct jb_meter *meter;
    assert_fails(jb_meter_open(&meter, NULL), JB_ERROR_HARDWARE, "modprobe intel_rapl_msr");

    add_zone(PACKAGE, "package-0", RAPL_RANGE);
    add_zone("intel-rapl:1", "package-1", RAPL_RANGE);
    assert_int_equal(chmod(PACKAGE_COUNTER, 0), 0);
    assert_fails(jb_meter_open(&meter, NULL), JB_ERROR_HARDWARE, "sudo chown");

    assert_int_equal(chmod(PACKAGE_COUNTER, 0600), 0);
    assert_int_equal(symlink("../../devices/gone", "/sys/class/powercap/intel-rapl:2"), 0);
    assert_fails(jb_meter_open(&meter, NULL), JB_ERROR_HARDWARE, "in a container");
    assert_null(meter);
}

static void a_failed_read_is_an_error_and_loses_nothing(void **state)
{
    (void)state;
    add_zone(PACKAGE, "package-0", RAPL_RANGE);
    set_energy(PACKAGE, 1000000);
    struct jb_meter *meter = open_meter();
    put(PACKAGE_COUNTER, "%s", "");
    double joules;
    assert_fails(jb_meter_read(meter, &joules), JB_ERROR_HARDWARE, "unavailable");
    set_energy(PACKAGE, 3000000);
    expect_and_close(meter, 2, "1 processor package, without memory");
}

static void expect_distrust(struct jb_meter *meter, double seconds, const char *words)
{
    double joules;
    jb_meter_read(meter, &joules);
    assert_fails(jb_meter_check(meter, seconds), JB_ERROR_HARDWARE, words);
    jb_meter_stop(meter);
}

/* Starts a run in which both counters move by a joule, from `microjoules`. */
static void start_moving(struct jb_meter *meter, uint64_t microjoules)
{
    double joules;
    set_energy(PACKAGE, microjoules);
    set_energy(PACKAGE ":0", microjoules);
    assert_ok(jb_meter_start(meter));
    assert_ok(jb_meter_read(meter, &joules));
    set_energy(PACKAGE, microjoules + 1000000);
    set_energy(PACKAGE ":0", microjoules + 1000000);
    assert_ok(jb_meter_read(meter, &joules));
}

static void any_zone_that_resets_jumps_or_stands_still_is_distrusted(void **state)
{
    (void)state;
    add_zone(PACKAGE, "package-0", RAPL_RANGE);
    add_zone(PACKAGE ":0", "dram", 65712999613);
    struct jb_meter *meter = open_meter();
    start_moving(meter, 7000000000);
    set_energy(PACKAGE ":0", 0);
    expect_distrust(meter, 1, "dram was reset");

    start_moving(meter, 1000000000);
    set_energy(PACKAGE, 90000000000);
    expect_distrust(meter, 1, "package-0 jumped");

    start_moving(meter, 2000000000);
    assert_ok(jb_meter_check(meter, 1000));
    sleep_milliseconds(120);
    set_energy(PACKAGE ":0", 2002000000);
    expect_distrust(meter, 1, "package-0 stood still");

    double joules;
    assert_ok(jb_meter_start(meter));
    assert_ok(jb_meter_read(meter, &joules));
    set_energy(PACKAGE, 2003000000);
    expect_distrust(meter, 1000, "dram did not move");
    jb_meter_close(meter);
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host(argv);
    const struct CMUnitTest tests[] = {
        host_test(a_wrap_adds_the_range),
        host_test(any_zone_that_resets_jumps_or_stands_still_is_distrusted),
        host_test(memory_wraps_at_its_own_range),
        host_test(polling_sees_every_wrap_and_stops_when_idle),
        host_test(parts_platform_and_twin_are_not_added),
        host_test(dies_count_once_if_they_show_one_counter),
        host_test(sockets_are_found_by_name),
        host_test(four_sockets_have_four_memories),
        host_test(mmio_or_platform_serves_where_nothing_else_does),
        host_test(unavailable_comes_with_a_remedy),
        host_test(a_failed_read_is_an_error_and_loses_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
