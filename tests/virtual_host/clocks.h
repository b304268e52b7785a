/* The frequency, speed and power of each CPU, as they follow from the policies' settings. */
#ifndef JB_TESTS_VIRTUAL_HOST_CLOCKS_H
#define JB_TESTS_VIRTUAL_HOST_CLOCKS_H

#include "tests/virtual_host/host.h"

struct operating_point {
    double khz;
    double speed; /* as a share of the real core's */
    double watts; /* while busy */
};

struct cpu_clock {
    struct operating_point before, after;
    double change_time;
    double heat; /* seconds of boost that have not yet cooled off */
};

/* What the kernel would ask of the hardware for this CPU. */
double clocks_requested_khz(const struct host *host, int cpu);

/* Where each CPU is headed, given all requests. */
void clocks_find_targets(struct operating_point *targets, const struct host *host,
                         const struct cpu_clock *clocks);

void clock_begin_change(struct cpu_clock *clock, struct operating_point target, double now,
                        double switch_seconds);

/* The mean over a stretch of time that began after the latest change was asked for. */
struct operating_point clock_mean(const struct cpu_clock *clock, double from, double to);

/* Boost warms a core while it is busy, and time cools it. */
void clock_warm(struct cpu_clock *clock, const struct host *host, double busy_seconds,
                double seconds);

#endif
