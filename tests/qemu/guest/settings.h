/* The guest's frequency settings as a whole, and runs that change them. */
#ifndef JB_TESTS_QEMU_GUEST_SETTINGS_H
#define JB_TESTS_QEMU_GUEST_SETTINGS_H

#include "tests/qemu/guest/guest.h"

struct settings {
    char text[512];
};

struct settings read_settings(void);
bool settings_are(const struct settings *expected);
#define assert_settings(expected) assert_string_equal(read_settings().text, (expected).text)

void write_setting(int cpu, const char *file, const char *value);

/* Under cpufreq, with the driver's levels as its model. 0 cores are all. */
int open_runtime(jb_runtime **runtime, int cores);

struct sleeper {
    double seconds;
    double start, end; /* of its latest run, by jb_now() */
    int cpu;
};

enum {
    SLEEPERS = 6
};

/* A task: the guest's speed does not follow its clock, so it sleeps for its planned time. */
int sleep_as_planned(void *arg);

/* Tells each sleeper its time in the plan. */
void time_sleepers(const jb_plan *plan, struct sleeper sleepers[SLEEPERS]);

/*
 * A fork and join of unequal tasks on a tight budget, the shortest of which takes `seconds` at top
 * speed.
 */
jb_plan *plan_sleepers(jb_runtime *runtime, struct sleeper sleepers[SLEEPERS], double seconds);

#endif
