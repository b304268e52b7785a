#include "tests/virtual_host/clocks.h"

#include <math.h>

enum {
    PSTATE_STEP_KHZ = 100000
};

/* As intel_pstate does, this lets a minimum above max_perf_pct lift that cap. */
double clocks_requested_khz(const struct host *host, int cpu)
{
    const struct host_policy *policy = &host->policies[host_policy_of(host, cpu)];
    double top = host_top_khz(host, cpu);
    double max = fmin(fmax(policy->max, HOST_LOWEST_KHZ), top);
    double min = fmin(policy->min, max);
    if (host->options.pstate > 0) {
        double khz = fmax(min, fmin(max, top * host->options.max_perf_pct / 100));
        return floor(khz / PSTATE_STEP_KHZ) * PSTATE_STEP_KHZ;
    }
    double highest = max < top ? floor(max / HOST_STEP_KHZ) * HOST_STEP_KHZ : top;
    double khz = policy->is_userspace ? fmax(policy->setspeed, min) : max;
    return fmin(ceil(khz / HOST_STEP_KHZ) * HOST_STEP_KHZ, highest);
}

static double achieved_khz(const struct host *host, const struct cpu_clock *clock, int cpu)
{
    const struct host_options *options = &host->options;
    double khz = clocks_requested_khz(host, cpu);
    for (int other = 0; options->shared_clock > 0 && other < host_cpu_count(host); other++)
        khz = fmax(khz, clocks_requested_khz(host, other));
    if (khz < host_top_khz(host, cpu))
        return khz;
    bool is_hot = options->boost_seconds > 0 && clock->heat > options->boost_seconds;
    return khz * (is_hot ? options->sustained_boost : options->boost);
}

/* Power is frequency times a power of the voltage, which rises with the frequency. */
void clocks_find_targets(struct operating_point *targets, const struct host *host,
                         const struct cpu_clock *clocks)
{
    const struct host_options *options = &host->options;
    double highest = options->boost * fmax(host_top_khz(host, 0), host_top_khz(host, 1));
    double fastest = 0;
    for (int cpu = 0; cpu < HOST_REAL_CPUS; cpu++) {
        targets[cpu].khz = achieved_khz(host, &clocks[cpu], cpu);
        fastest = fmax(fastest, targets[cpu].khz);
    }
    for (int cpu = 0; cpu < HOST_REAL_CPUS; cpu++) {
        double share = targets[cpu].khz / highest;
        double voltage = options->shared_voltage > 0 ? fastest / highest : share;
        double size = cpu == 1 ? options->little : 1;
        targets[cpu].speed = size * share;
        targets[cpu].watts =
            size * size * options->watts * share * pow(voltage, options->alpha - 1);
    }
}

void clock_begin_change(struct cpu_clock *clock, struct operating_point target, double now,
                        double switch_seconds)
{
    if (now >= clock->change_time)
        clock->before = clock->after.khz > 0 ? clock->after : target;
    clock->after = target;
    clock->change_time = now + switch_seconds;
}

struct operating_point clock_mean(const struct cpu_clock *clock, double from, double to)
{
    if (to <= clock->change_time)
        return clock->before;
    if (from >= clock->change_time)
        return clock->after;
    double old = (clock->change_time - from) / (to - from);
    return (struct operating_point){old * clock->before.khz + (1 - old) * clock->after.khz,
                                    old * clock->before.speed + (1 - old) * clock->after.speed,
                                    old * clock->before.watts + (1 - old) * clock->after.watts};
}

void clock_warm(struct cpu_clock *clock, const struct host *host, double busy_seconds,
                double seconds)
{
    bool is_boosted = clock->after.khz > host_top_khz(host, 0);
    double heat = clock->heat + (is_boosted ? 2 * busy_seconds : 0) - seconds;
    clock->heat = fmin(fmax(heat, 0), 1.25 * host->options.boost_seconds);
}
