#include "runtime/frequency/clock.h"

#include "runtime/clock.h"
#include "runtime/frequency/levels.h"
#include "runtime/frequency/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* On x86 the reading is an average over the last timer tick, which lasts up to 10 ms. */
static const double settle_seconds = 0.025;
static const double seconds_between_samples = 0.1;
static const double tolerance = 0.1;

/* Returns whether another program had changed the governor. Once a run, so as not to fight. */
static bool reclaim_governor(struct jb_clock *clock)
{
    const struct jb_policy *policy = &clock->policy;
    struct jb_path path = jb_policy_path(policy->cpu, "scaling_governor");
    char found[JB_WORD_SIZE];
    if (*clock->faults.rival_governor || jb_sysfs_read_path(path.text, found, sizeof found) != 0 ||
        strcmp(found, policy->governor) == 0)
        return false;
    memcpy(clock->faults.rival_governor, found, sizeof found);
    /* The limits bind every governor. */
    if (policy->method == JB_BY_USERSPACE)
        jb_sysfs_write_path(path.text, policy->governor);
    return true;
}

static void write_khz(struct jb_clock *clock, int file, uint32_t khz)
{
    int error = jb_sysfs_write_number(clock->fds[file], khz);
    if (error == EINVAL && reclaim_governor(clock))
        error = jb_sysfs_write_number(clock->fds[file], khz);
    if (error && !clock->faults.write_error) {
        clock->faults.write_error = error;
        clock->faults.refused_khz = khz;
    }
}

void jb_clock_begin(struct jb_clock *clock)
{
    clock->faults = (struct jb_clock_faults){0};
    clock->sampled_at = -INFINITY;
    clock->khz = 0; /* another program may have moved it since the last run */
    if (clock->policy.method == JB_BY_LIMITS)
        write_khz(clock, JB_FLOOR_FD, clock->policy.max);
}

void jb_clock_set(struct jb_clock *clock, uint32_t khz)
{
    if (khz == clock->khz)
        return;
    write_khz(clock, JB_CONTROL_FD, khz);
    clock->khz = khz;
    clock->changed_at = jb_now();
}

/* The kernel reports success even when the driver fails, so only a reading can tell. */
void jb_clock_sample(struct jb_clock *clock, int cpu, double busy_since)
{
    double now = jb_now();
    if (now - fmax(busy_since, clock->changed_at) < settle_seconds ||
        now - clock->sampled_at < seconds_between_samples)
        return;
    clock->sampled_at = now;
    uint64_t seen;
    if (jb_sysfs_read_path_number(jb_policy_path(cpu, "scaling_cur_freq").text, &seen) != 0)
        return;
    uint32_t turbo_above = clock->policy.turbo_above;
    bool turbo = turbo_above && clock->khz > turbo_above;
    double least = (turbo ? turbo_above : clock->khz) * (1 - tolerance);
    double most = turbo ? HUGE_VAL : clock->khz * (1 + tolerance);
    clock->faults.samples++;
    if ((double)seen < least || (double)seen > most) {
        clock->faults.misses++;
        clock->faults.missed_khz = clock->khz;
        clock->faults.seen_khz = seen;
    }
}

void jb_clock_rest(struct jb_clock *clock)
{
    if (clock->policy.method == JB_BY_LIMITS) {
        write_khz(clock, JB_FLOOR_FD, clock->policy.min);
        jb_clock_set(clock, clock->policy.max);
    } else {
        jb_clock_set(clock, jb_policy_highest(&clock->policy));
    }
}

void jb_clock_end(struct jb_clock *clock)
{
    if (reclaim_governor(clock))
        clock->khz = 0;
    jb_clock_rest(clock);
}

bool jb_clock_describe_fault(const struct jb_clock *clock, char *text, size_t size)
{
    const struct jb_policy *policy = &clock->policy;
    const struct jb_clock_faults *faults = &clock->faults;
    if (*faults->rival_governor)
        snprintf(text, size,
                 "another program changed the governor of CPU %d from %s to %s; stop tuned, TLP or "
                 "power-profiles-daemon while Joulebound runs",
                 policy->cpu, policy->governor, faults->rival_governor);
    else if (faults->write_error == EBUSY)
        snprintf(text, size, "CPU %d went offline, so its tasks ran elsewhere and at other speeds",
                 policy->cpu);
    else if (faults->write_error)
        snprintf(text, size, "CPU %d refused %g MHz: %s", policy->cpu, faults->refused_khz / 1e3,
                 strerror(faults->write_error));
    else if (faults->limited_khz)
        snprintf(text, size,
                 "the plan needs %g MHz, but CPU %d is limited to %g to %g MHz; widen "
                 "scaling_min_freq and scaling_max_freq",
                 faults->limited_khz / 1e3, policy->cpu, policy->min / 1e3, policy->max / 1e3);
    else if (2 * faults->misses > faults->samples)
        snprintf(text, size,
                 "a request did not take effect: CPU %d ran at %g MHz when asked for %g MHz; the "
                 "cause may be a shared clock, a thermal or power limit, or the firmware",
                 policy->cpu, (double)faults->seen_khz / 1e3, faults->missed_khz / 1e3);
    else
        return false;
    return true;
}

void jb_clock_close(struct jb_clock *clock, bool unlock)
{
    if (unlock)
        fcntl(clock->fds[JB_CONTROL_FD], F_OFD_SETLK, &(struct flock){.l_type = F_UNLCK});
    for (int i = 0; i < JB_POLICY_FDS; i++)
        if (clock->fds[i] >= 0)
            close(clock->fds[i]);
}
