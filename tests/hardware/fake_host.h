/* A made-up /sys of ordinary files, in a user and mount namespace of the test's own. */
#ifndef JB_TESTS_HARDWARE_FAKE_HOST_H
#define JB_TESTS_HARDWARE_FAKE_HOST_H

#include "runtime/frequency/cpufreq.h"
#include "solver/base/error.h"
#include "tests/support/testing.h"

#include <sys/types.h>

#define RAPL_RANGE 262143328850ULL
#define JOURNALS "/run/joulebound"

/*
 * Call first in main(). Runs the program again under `unshare -Urm`, without root's power over
 * file modes, or exits as a skipped test where that is not allowed.
 */
void enter_fake_host(char **argv);

/* The same, for tests that also need the guard to have been built. */
void enter_fake_host_with_guard(char **argv);

/* Each test gets empty trees over the CPUs, /sys/class and /run. */
int mount_trees(void **state);
int unmount_trees(void **state);
#define host_test(test) cmocka_unit_test_setup_teardown(test, mount_trees, unmount_trees)

/* Writes a line over the file, making it and its folders if need be. */
void put(const char *path, const char *format, ...) JB_PRINTF(2);

struct fake_policy {
    int cpu, cpu_count;   /* default: CPU 0 alone */
    const char *driver;   /* default: acpi-cpufreq */
    const char *governor; /* default: schedutil */
    const char *levels;   /* NULL for none */
    unsigned min, max;    /* default: 800 and 3200 MHz */
};

#define LEVELS "3200000 800000 2400000 1600000 "
#define add_policy(...) add_fake_policy((struct fake_policy){__VA_ARGS__})
void add_fake_policy(struct fake_policy policy);

void put_setting(int cpu, const char *file, const char *value);
uint64_t khz_in(int cpu, const char *file);
bool setting_is(int cpu, const char *file, const char *value);
bool setting_becomes(int cpu, const char *file, const char *value);
#define assert_setting(cpu, file, value) assert_true(setting_is(cpu, file, value))

void add_zone(const char *entry, const char *name, uint64_t range);
void set_energy(const char *entry, uint64_t microjoules);

/* A worker on each of the first `count` CPUs, up to 4. */
int open_cpus(struct jb_cpufreq **cpufreq, size_t count);

/* Runs `joulebound VERB OPTION`, which must succeed and print `words`. `option` may be NULL. */
void expect_output(const char *verb, const char *option, const char *words);

void sleep_milliseconds(long milliseconds);

#endif
