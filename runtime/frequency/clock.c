#include "runtime/frequency/clock.h"

#include "runtime/clock.h"
#include "runtime/frequency/levels.h"
#include "runtime/frequency/limits.h"
#include "runtime/frequency/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static const double seconds_between_samples = 0.1;
static const double tolerance = 0.1;

static bool was_given_back(const struct jb_clock *clock)
{
    return clock->shared->give_back_events != clock->give_back_events ||
           clock->give_back_events % 2 == 1;
}

/* Before a write, in case we are killed after it; and after, in case we were stopped before it. */
static void note_write(struct jb_clock *clock)
{
    if (!clock->shared->has_written)
        clock->shared->has_written = true;
}

/* Returns whether it had been changed. After another program, once a run, so as not to fight. */
static bool reclaim_governor(struct jb_clock *clock)
{
    const struct jb_policy *policy = &clock->policy;
    struct jb_path path = jb_policy_path(policy->cpu, "scaling_governor");
    char found[JB_WORD_SIZE];
    if (jb_sysfs_read_path(path.text, found, sizeof found) != 0 ||
        strcmp(found, policy->governor) == 0)
        return false;
    bool is_by_rival = !was_given_back(clock);
    if (is_by_rival && *clock->faults.rival_governor)
        return false;
    if (is_by_rival)
        memcpy(clock->faults.rival_governor, found, sizeof found);
    /* The limits bind every governor. */
    if (policy->method == JB_BY_USERSPACE || !is_by_rival) {
        note_write(clock);
        jb_sysfs_write_path(path.text, policy->governor);
        note_write(clock);
    }
    return true;
}

static bool write_khz(struct jb_clock *clock, int file, uint32_t khz)
{
    note_write(clock);
    int error = jb_sysfs_write_number(clock->fds[file], khz);
    if (error == EINVAL && reclaim_governor(clock))
        error = jb_sysfs_write_number(clock->fds[file], khz);
    note_write(clock);
    clock->changed_at = jb_now();
    if (error && !clock->faults.write_error) {
        clock->faults.write_error = error;
        clock->faults.refused_khz = khz;
    }
    return !error;
}

static void read_limit(uint32_t *limit, int cpu, const char *file, uint32_t own)
{
    uint64_t khz;
    if (jb_sysfs_read_path_number(jb_policy_path(cpu, file).text, &khz) == 0 && khz != own)
        *limit = (uint32_t)khz;
}

/* The kernel applies a limit late, so one that we have just written may still be showing. */
static void take_up_limits(struct jb_clock *clock)
{
    struct jb_policy *policy = &clock->policy;
    bool by_limits = policy->method == JB_BY_LIMITS;
    if (!by_limits || jb_now() - clock->changed_at > jb_clock_settle_seconds) {
        uint32_t own = by_limits && clock->is_in_run ? clock->khz : 0;
        read_limit(&policy->shown.min, policy->cpu, "scaling_min_freq", own);
        read_limit(&policy->shown.max, policy->cpu, "scaling_max_freq", own);
    }
    jb_policy_find_limits(policy);
}

static void raise_floor(struct jb_clock *clock)
{
    const struct jb_policy *policy = &clock->policy;
    if (policy->method != JB_BY_LIMITS)
        return;
    struct jb_shared_limits *shared = &clock->shared->limits[policy->id];
    shared->min = policy->restored.min;
    shared->max = policy->restored.max;
    shared->are_moved = true;
    write_khz(clock, JB_FLOOR_FD, policy->max);
}

static void restart_window(struct jb_clock *clock, double time)
{
    clock->window = (struct jb_limits){clock->khz, clock->khz};
    clock->window_start = time;
}

static void write_request(struct jb_clock *clock)
{
    uint32_t khz = jb_policy_at_least(&clock->policy, clock->asked_khz);
    if (!write_khz(clock, JB_CONTROL_FD, khz))
        return;
    bool is_first = clock->window.max == 0;
    clock->khz = khz;
    if (is_first)
        restart_window(clock, clock->changed_at);
    clock->window.min = khz < clock->window.min ? khz : clock->window.min;
    clock->window.max = khz > clock->window.max ? khz : clock->window.max;
}

void jb_clock_resume(struct jb_clock *clock)
{
    unsigned events = clock->shared->give_back_events;
    if (events == clock->give_back_events)
        return;
    reclaim_governor(clock);
    /* An odd count means that the guard is still at it, and the limits may be anybody's. */
    bool was_left_alone = events % 2 == 0 && clock->give_back_events % 2 == 0;
    clock->give_back_events = events;
    if (!clock->is_in_run)
        return;
    if (was_left_alone)
        take_up_limits(clock);
    clock->window = (struct jb_limits){0};
    raise_floor(clock);
    if (clock->asked_khz)
        write_request(clock);
}

void jb_clock_begin(struct jb_clock *clock)
{
    clock->faults = (struct jb_clock_faults){0};
    clock->sampled_at = -INFINITY;
    clock->window = (struct jb_limits){0};
    clock->asked_khz = 0; /* another program may have moved it since the last run */
    jb_clock_resume(clock);
    take_up_limits(clock);
    clock->khz = jb_policy_highest(&clock->policy);
    clock->is_in_run = true;
    raise_floor(clock);
}

void jb_clock_set(struct jb_clock *clock, uint32_t khz)
{
    jb_clock_resume(clock);
    if (khz == clock->asked_khz)
        return;
    clock->asked_khz = khz;
    write_request(clock);
}

static void compare_reading(struct jb_clock *clock, uint64_t seen)
{
    const struct jb_policy *policy = &clock->policy;
    struct jb_limits asked = clock->window;
    double least = jb_policy_is_turbo(policy, asked.min) ? policy->turbo_above : asked.min;
    double most = jb_policy_is_turbo(policy, asked.max) ? HUGE_VAL : asked.max;
    if (jb_policy_is_turbo(policy, asked.min))
        clock->faults.turbo_khz = seen;
    clock->faults.samples++;
    if ((double)seen < least * (1 - tolerance) || (double)seen > most * (1 + tolerance)) {
        clock->faults.misses++;
        clock->faults.missed_khz = clock->khz;
        clock->faults.seen_khz = seen;
    }
}

/* Where requests are the limits, one that an administrator wrote cannot be told from ours. */
static void follow_limits(struct jb_clock *clock)
{
    if (clock->policy.method != JB_BY_USERSPACE)
        return;
    take_up_limits(clock);
    if (clock->asked_khz && jb_policy_at_least(&clock->policy, clock->khz) != clock->khz) {
        clock->faults.limited_khz = clock->khz;
        write_request(clock);
    }
}

/*
 * The kernel reports success even when the driver fails, so only a reading can tell. A steered
 * clock may never hold one level for long, so it is held against all the levels of a window.
 */
void jb_clock_sample(struct jb_clock *clock, int cpu, double busy_since)
{
    double now = jb_now();
    if (now - clock->changed_at >= jb_clock_settle_seconds)
        restart_window(clock, clock->changed_at);
    if (clock->window.max == 0 ||
        now - fmax(busy_since, clock->window_start) < jb_clock_settle_seconds)
        return;
    uint64_t seen;
    if (now - clock->sampled_at >= seconds_between_samples) {
        clock->sampled_at = now;
        if (jb_sysfs_read_path_number(jb_policy_path(cpu, "scaling_cur_freq").text, &seen) == 0 &&
            !was_given_back(clock))
            compare_reading(clock, seen);
        follow_limits(clock);
    }
    restart_window(clock, now);
}

void jb_clock_rest(struct jb_clock *clock)
{
    const struct jb_policy *policy = &clock->policy;
    if (policy->method == JB_BY_USERSPACE) {
        jb_clock_set(clock, jb_policy_highest(policy));
    } else if (clock->is_in_run) {
        write_khz(clock, JB_FLOOR_FD, policy->restored.min);
        write_khz(clock, JB_CONTROL_FD, policy->restored.max);
        clock->shared->limits[policy->id].are_moved = false;
    }
    clock->is_in_run = false;
}

void jb_clock_end(struct jb_clock *clock)
{
    jb_clock_resume(clock);
    follow_limits(clock);
    if (reclaim_governor(clock))
        clock->asked_khz = 0;
    jb_clock_rest(clock);
}

void jb_clock_close(struct jb_clock *clock, bool unlock)
{
    if (unlock)
        fcntl(clock->fds[JB_CONTROL_FD], F_OFD_SETLK, &(struct flock){.l_type = F_UNLCK});
    for (int i = 0; i < JB_POLICY_FDS; i++)
        if (clock->fds[i] >= 0)
            close(clock->fds[i]);
}
