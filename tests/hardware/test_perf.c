/* perf's power events on a fake tree, with pipes in place of the kernel's descriptors. */
#include "runtime/energy/counters.h"
#include "runtime/frequency/sysfs.h"
#include "tests/hardware/fake_host.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#define POWER "/sys/bus/event_source/devices/power/"

enum {
    TYPE = 23,
    PACKAGE = 2,
    MEMORY = 3,
    PLATFORM = 5
};

static int refusal;

/* Each event can be read twice, and between them counts its `config` times (cpu + 1) joules. */
int jb_perf_event_open(uint32_t type, uint64_t config, int cpu)
{
    errno = refusal;
    if (refusal)
        return -1;
    assert_int_equal(type, TYPE);
    int ends[2];
    const uint64_t counts[] = {77, 77 + (config * (uint64_t)(cpu + 1) << 32)};
    require(pipe2(ends, O_CLOEXEC) == 0 && write(ends[1], counts, sizeof counts) > 0, "no pipe");
    close(ends[1]);
    return ends[0];
}

static void add_event(const char *name, int config)
{
    struct jb_path path;
    snprintf(path.text, sizeof path.text, POWER "events/energy-%s", name);
    put(path.text, "event=0x%02x", config);
    snprintf(path.text, sizeof path.text, POWER "events/energy-%s.scale", name);
    put(path.text, "2.3283064365386962890625e-10");
}

/* CPUs 0 and 1 are dies of one socket, and CPU 9 is on another. */
static void add_power_unit(void)
{
    refusal = 0;
    put(POWER "type", "%d", TYPE);
    put(POWER "cpumask", "0-1,9");
    put(JB_CPU_FOLDER "/cpu0/topology/physical_package_id", "0");
    put(JB_CPU_FOLDER "/cpu1/topology/physical_package_id", "0");
    put(JB_CPU_FOLDER "/cpu9/topology/physical_package_id", "1");
    add_event("pkg", PACKAGE);
    add_event("cores", 1);
}

static void expect(double expected, double platform, const char *coverage)
{
    struct jb_meter *meter;
    double joules;
    assert_ok(jb_meter_open(&meter, NULL));
    assert_string_equal(jb_meter_source(meter), "perf");
    assert_string_equal(jb_meter_coverage(meter), coverage);
    assert_ok(jb_meter_read(meter, &joules));
    assert_near(joules, expected, 1e-12);
    assert_near(jb_meter_latest(meter).platform_joules, platform, 1e-12);
    assert_fails(jb_meter_read(meter, &joules), JB_ERROR_HARDWARE, "cannot read a counter");
    assert_true(isnan(joules));
    jb_meter_close(meter);
}

static void each_counter_is_read_once(void **state)
{
    (void)state;
    add_power_unit();
    expect(PACKAGE * (1 + 10), 0, "2 processor packages, without memory");
    add_event("ram", MEMORY);
    add_event("psys", PLATFORM);
    expect((PACKAGE + MEMORY) * (1 + 2 + 10), PLATFORM, "2 processor packages and memory");
}

static void unavailable_comes_with_a_remedy(void **state)
{
    (void)state;
    struct jb_meter *meter;
    assert_fails(jb_meter_open(&meter, "perf"), JB_ERROR_HARDWARE, "modprobe rapl");
    add_power_unit();
    assert_fails(jb_meter_open(&meter, "rapl"), JB_ERROR_HARDWARE, "RAPL is unavailable");
    refusal = EACCES;
    assert_fails(jb_meter_open(&meter, "perf"), JB_ERROR_HARDWARE, "perf_event_paranoid");
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host(argv);
    const struct CMUnitTest tests[] = {
        host_test(each_counter_is_read_once),
        host_test(unavailable_comes_with_a_remedy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
