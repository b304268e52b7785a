#include "tools/guard/hold.h"

#include "runtime/frequency/limits.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "tools/guard/policy.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    LOCK_ATTEMPTS = 50,
    PAUSE_NANOSECONDS = 10000000,
    NO_SUCH_GOVERNOR = JB_ERROR_INVALID
};

static void pause_briefly(void)
{
    nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
}

/* Waits a little, as the guard of a program that has just ended may still be restoring. */
static int lock_journal(struct hold *hold, const struct state *state)
{
    for (int attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
        int status = policy_is_in_use(hold->policy.cpu)
                         ? JB_ERROR_BUSY
                         : journal_open(&hold->journal, state, hold->policy.id, true);
        if (status != JB_ERROR_BUSY)
            return status;
        pause_briefly();
    }
    return policy_fail_in_use(hold->policy.cpu);
}

static int open_file(struct hold *hold, int index, const char *file)
{
    int cpu = hold->policy.cpu;
    hold->fds[index] = open(jb_policy_path(cpu, file).text, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
    return hold->fds[index] < 0 ? policy_fail_to_write(cpu, file, errno) : 0;
}

/*
 * This lock travels with the descriptor, and is seen by users whose journals lie elsewhere. Any
 * user can block it with a read lock. A shared journal then stands in for it, as all can see those.
 */
static int open_control(struct hold *hold, const char *file)
{
    int status = open_file(hold, JB_CONTROL_FD, file);
    if (status)
        return status;
    int cpu = hold->policy.cpu;
    struct flock lock = {.l_type = F_WRLCK};
    bool locked = fcntl(hold->fds[JB_CONTROL_FD], F_OFD_SETLK, &lock) == 0;
    if (!locked && policy_is_in_use(cpu))
        return policy_fail_in_use(cpu);
    if (hold->journal.state->is_shared)
        return 0;
    if (!locked)
        return jb_fail(JB_ERROR_HARDWARE,
                       "another Joulebound runtime or a reader keeps %s from being locked; "
                       "find it with `lslocks`, or "
                       "keep the journal in " SHARED_FOLDER " as root or in the group joulebound",
                       jb_policy_path(cpu, file).text);
    if (state_has_shared_journal(hold->journal.name))
        return jb_fail(JB_ERROR_HARDWARE,
                       "another Joulebound runtime controls the frequency of CPU %d, or was killed "
                       "while it did; wait for it to end, or run `sudo joulebound restore`",
                       cpu);
    return 0;
}

static void close_files(struct hold *hold)
{
    if (hold->fds[JB_CONTROL_FD] >= 0) /* a forked child of the application may have a copy */
        fcntl(hold->fds[JB_CONTROL_FD], F_OFD_SETLK, &(struct flock){.l_type = F_UNLCK});
    for (int i = 0; i < JB_POLICY_FDS; i++) {
        if (hold->fds[i] >= 0)
            close(hold->fds[i]);
        hold->fds[i] = -1;
    }
}

static int record_khz(struct hold *hold, const char *file, uint64_t khz)
{
    char value[JB_WORD_SIZE];
    snprintf(value, sizeof value, "%" PRIu64, khz);
    return journal_record(&hold->journal, hold->policy.cpu, file, value);
}

/* Recorded before the governor, so that it is restored after it. */
static int record_own_speed(struct hold *hold)
{
    uint64_t khz;
    struct jb_path path = jb_policy_path(hold->policy.cpu, "scaling_setspeed");
    if (strcmp(hold->policy.governor, "userspace") != 0 ||
        jb_sysfs_read_path_number(path.text, &khz) != 0)
        return 0;
    return record_khz(hold, "scaling_setspeed", khz);
}

/* The list of governors omits modules that are not loaded yet, so only the write can tell. */
static int set_governor(struct hold *hold, const char *governor)
{
    struct jb_policy *policy = &hold->policy;
    /* Recorded even if it stays: an old scaling_setspeed cannot go back under a daemon's choice. */
    int status = journal_record(&hold->journal, policy->cpu, "scaling_governor", policy->governor);
    if (status || strcmp(policy->governor, governor) == 0)
        return status;
    int error = jb_sysfs_write_path(jb_policy_path(policy->cpu, "scaling_governor").text, governor);
    if (error)
        return error == EINVAL ? NO_SUCH_GOVERNOR
                               : policy_fail_to_write(policy->cpu, "scaling_governor", error);
    snprintf(policy->governor, sizeof policy->governor, "%s", governor);
    return 0;
}

static int take_by_userspace(struct hold *hold)
{
    int status = open_control(hold, "scaling_setspeed");
    if (!status)
        status = record_own_speed(hold);
    return status ? status : set_governor(hold, "userspace");
}

static int take_by_limits(struct hold *hold)
{
    hold->policy.method = JB_BY_LIMITS;
    jb_policy_find_limits(&hold->policy);
    int status = open_control(hold, "scaling_max_freq");
    if (!status)
        status = open_file(hold, JB_FLOOR_FD, "scaling_min_freq");
    if (!status)
        status = record_own_speed(hold);
    if (!status && policy_needs_performance(&hold->policy))
        status = set_governor(hold, "performance");
    if (!status || status == NO_SUCH_GOVERNOR) /* any governor keeps within the limits */
        status = record_khz(hold, "scaling_min_freq", hold->policy.restored.min);
    return status ? status : record_khz(hold, "scaling_max_freq", hold->policy.restored.max);
}

/* What was read before the lock may have been another instance's settings. */
static int read_as_found(struct hold *hold)
{
    if (!journal_is_empty(&hold->journal)) {
        int status = journal_replay(&hold->journal, NULL);
        if (status)
            return status;
    }
    return policy_read(&hold->policy, hold->policy.cpu);
}

int hold_take(struct hold *hold, const struct state *state, const struct jb_policy *policy)
{
    *hold = (struct hold){.policy = *policy, .journal.fd = -1, .fds = {-1, -1}};
    int status = lock_journal(hold, state);
    if (!status)
        status = read_as_found(hold);
    if (status)
        return status;
    if (hold->policy.method == JB_BY_USERSPACE) {
        status = take_by_userspace(hold);
        if (status != NO_SUCH_GOVERNOR)
            return status;
        close_files(hold);
    }
    return take_by_limits(hold);
}

void hold_suspend(struct hold *hold, const struct jb_guard_shared *shared)
{
    hold->is_put_back = journal_apply(&hold->journal, &shared->limits[hold->policy.id]) == 0;
}

/* Settings that were put back and left alone are the administrator's, who may have changed them. */
int hold_give_back(struct hold *hold, const struct jb_guard_shared *shared)
{
    int status = 0;
    if (hold->is_put_back && !shared->has_written)
        status = journal_clear(&hold->journal);
    else if (hold->journal.fd >= 0)
        status = journal_replay(&hold->journal, &shared->limits[hold->policy.id]);
    close_files(hold);
    journal_close(&hold->journal);
    return status;
}
