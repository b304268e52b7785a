/*
 * A virtual host: made-up cpufreq and meter files, over real cores that are slowed to the
 * frequencies written there. See docs/testing.md. It shares no code with the library.
 *
 * This is what the launcher and all processes on the host share, in one mapped file.
 */
#ifndef JB_TESTS_VIRTUAL_HOST_HOST_H
#define JB_TESTS_VIRTUAL_HOST_HOST_H

#include <stdatomic.h>
#include <stdbool.h>
#include <sys/types.h>

#define HOST_STATE_FILE "/run/virtual-host"
#define HOST_COUNTER_RANGE 262143328850.0

enum {
    HOST_REAL_CPUS = 2,
    HOST_MAX_CPUS = 3,
    HOST_MAX_LIVE_FILES = 32,
    HOST_LOWEST_KHZ = 800000,
    HOST_STEP_KHZ = 200000
};

/* launch.c explains each. A switch is 0 or 1. */
struct host_options {
    double watts, alpha, idle_watts, wake_watts, wake_seconds, switch_seconds, charge_waits;
    double pstate, arm, top_mhz, second_top_mhz, little;
    double shared_policy, shared_clock, listed_clock, neighbour, shared_voltage;
    double boost, boost_seconds, sustained_boost;
    double min_mhz, max_mhz, max_perf_pct;
    double sensor_seconds, memory_watts, reset_at, jump_at, freeze_at;
};

/* What was last written to a policy's files, in kHz. */
struct host_policy {
    atomic_bool is_userspace;
    _Atomic double setspeed, min, max;
};

enum host_file_kind {
    HOST_GOVERNOR,
    HOST_SETSPEED,
    HOST_MIN,
    HOST_MAX,
    HOST_CURRENT,
    HOST_PACKAGE_ENERGY,
    HOST_MEMORY_ENERGY,
    HOST_SENSOR_POWER
};

/* A file whose reads or writes mean something. */
struct host_file {
    dev_t device;
    ino_t inode;
    enum host_file_kind kind;
    int cpu;
};

struct host {
    struct host_options options;
    double boot_time;
    struct host_file files[HOST_MAX_LIVE_FILES];
    int file_count;
    struct host_policy policies[HOST_MAX_CPUS];

    _Atomic double active_joules; /* all but those of idle_watts */
    _Atomic double busy_seconds;  /* summed over the threads */
    _Atomic double work_seconds;  /* what that would have taken at the highest frequency */
};

static inline int host_cpu_count(const struct host *host)
{
    return host->options.neighbour > 0 ? HOST_MAX_CPUS : HOST_REAL_CPUS;
}

static inline int host_policy_of(const struct host *host, int cpu)
{
    return host->options.shared_policy > 0 ? 0 : cpu;
}

/* The highest that the driver lists. */
static inline double host_top_khz(const struct host *host, int cpu)
{
    const struct host_options *options = &host->options;
    bool is_second = cpu == 1 && options->second_top_mhz > 0;
    return 1e3 * (is_second ? options->second_top_mhz : options->top_mhz);
}

static inline double host_joules(const struct host *host, double now)
{
    return host->active_joules + host->options.idle_watts * (now - host->boot_time);
}

#endif
