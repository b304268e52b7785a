/* joulebound-guard: changes cpufreq settings for an application, and sees that they come back. */
#include "runtime/frequency/sysfs.h"
#include "tools/guard/channel.h"
#include "tools/guard/hold.h"
#include "tools/guard/policy.h"
#include "tools/guard/repair.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    EXIT_USAGE = 2,
    FIRST_CPU_ARGUMENT = 3
};

/* Walking it upwards gives every guard the same order of locks. */
struct cpu_set {
    bool has[JB_MAX_CPUS];
    bool needs[JB_MAX_CPUS]; /* the others are held only if they can be */
    size_t count;
};

static int parse_cpus(struct cpu_set *cpus, char **words)
{
    for (; *words; words++) {
        uint64_t cpu;
        bool is_optional = **words == '+';
        if (!jb_parse_number(*words + is_optional, &cpu) || cpu >= JB_MAX_CPUS)
            return jb_fail(JB_ERROR_INVALID, "%s is not the number of a CPU", *words);
        cpus->has[cpu] = true;
        cpus->needs[cpu] |= !is_optional;
        cpus->count++;
    }
    return 0;
}

/* Takes the next policy's CPUs out of the set; false at the end. `status` is that of its checks. */
static bool next_policy(struct cpu_set *cpus, struct jb_policy *policy, int *status)
{
    const bool *first = memchr(cpus->has, true, sizeof cpus->has);
    if (!first)
        return false;
    *status = policy_read(policy, (int)(first - cpus->has));
    for (int cpu = 0; cpu < JB_MAX_CPUS; cpu++)
        cpus->has[cpu] &= !jb_policy_has_cpu(policy, cpu);
    if (!*status)
        *status = policy_check_access(policy);
    return true;
}

static int survey(struct cpu_set *cpus)
{
    struct jb_policy policy;
    for (int status; next_policy(cpus, &policy, &status);) {
        if (!status)
            status = policy_is_in_use(policy.cpu) ? policy_fail_in_use(policy.cpu) : state_check();
        channel_send_policy(&policy, NULL, status ? jb_last_error() : "");
    }
    return repair_all(REPAIR_LIST);
}

struct holds {
    struct hold *items;
    size_t count;
    struct state state;
    struct jb_guard_shared *shared;
};

static bool is_needed(const struct cpu_set *cpus, const struct jb_policy *policy)
{
    for (int cpu = 0; cpu < JB_MAX_CPUS; cpu++)
        if (cpus->needs[cpu] && jb_policy_has_cpu(policy, cpu))
            return true;
    return false;
}

/* `status` is that of the policy's checks. Nobody waits for a policy that is not needed. */
static void try_to_take(struct holds *holds, const struct jb_policy *policy, int status)
{
    struct hold *hold = &holds->items[holds->count];
    if (!status && policy_is_in_use(policy->cpu))
        status = policy_fail_in_use(policy->cpu);
    bool is_tried = !status;
    if (is_tried && hold_take(hold, &holds->state, policy) == 0) {
        holds->count++;
        return;
    }
    channel_send_note("CPU %d shares a worker's clock, but cannot be held, so it may keep that "
                      "clock higher than reported: %s",
                      policy->cpu, jb_last_error());
    if (is_tried)
        hold_give_back(hold, holds->shared);
}

static int take_all(struct holds *holds, struct cpu_set *cpus)
{
    /* Whatever can be foreseen fails before anything is made or changed. */
    struct cpu_set trial = *cpus;
    struct jb_policy policy;
    int status = 0;
    while (next_policy(&trial, &policy, &status))
        if (status && is_needed(cpus, &policy))
            return status;
    repair_all(REPAIR_QUIETLY); /* a failure that concerns our policies shows again below */
    status = state_open(&holds->state);
    for (int checked; !status && next_policy(cpus, &policy, &checked);) {
        if (!is_needed(cpus, &policy))
            try_to_take(holds, &policy, checked);
        else if (checked)
            status = checked;
        else
            status = hold_take(&holds->items[holds->count++], &holds->state, &policy);
    }
    return status;
}

/* A stopped application has no use for the settings. The library takes them again by itself. */
static void wait_for_end(struct holds *holds, const struct application *application)
{
    holds->shared->has_written = true;
    for (enum application_state state;
         (state = channel_wait(application)) != APPLICATION_HAS_GONE;) {
        if (state != APPLICATION_IS_STOPPED || !atomic_exchange(&holds->shared->has_written, false))
            continue;
        holds->shared->give_back_events++;
        for (size_t i = 0; i < holds->count; i++)
            hold_suspend(&holds->items[i], holds->shared);
        holds->shared->give_back_events++;
    }
}

static int hold(struct cpu_set *cpus, const struct application *application)
{
    struct holds holds = {.shared = channel_share_memory()};
    if (!holds.shared)
        return JB_ERROR_HARDWARE;
    holds.items = calloc(cpus->count + 1, sizeof *holds.items);
    if (!holds.items)
        return jb_out_of_memory();
    int status = take_all(&holds, cpus);
    if (!status) {
        for (size_t i = 0; i < holds.count; i++)
            channel_send_policy(&holds.items[i].policy, holds.items[i].fds, "");
        channel_send_status(0);
        wait_for_end(&holds, application);
    }
    for (size_t i = 0; i < holds.count; i++)
        if (hold_give_back(&holds.items[i], holds.shared) != 0 && !status)
            status = JB_ERROR_HARDWARE;
    free(holds.items);
    return status;
}

/* A pipe or a lock of the application's must not stay open on our account. */
static void close_inherited_files(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0)
        return;
    if (syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0) != 0)
        for (rlim_t fd = STDERR_FILENO + 1; fd < files.rlim_cur && fd <= UINT16_MAX; fd++)
            close((int)fd);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
}

/*
 * An application that waits for all its children must not wait for the guard. A SIGTERM to every
 * process of a service ends the application, and that is the time to restore.
 */
static int detach(void)
{
    sigset_t every_signal;
    sigfillset(&every_signal);
    sigprocmask(SIG_SETMASK, &every_signal, NULL);
    umask(0);
    pid_t child = chdir("/") == 0 ? fork() : -1;
    if (child > 0)
        _exit(EXIT_SUCCESS);
    if (child < 0)
        return jb_fail(JB_ERROR_SYSTEM, "the guard cannot detach: %s", strerror(errno));
    return 0;
}

static int serve(char **arguments, const struct application *application)
{
    if (strcmp(arguments[1], JB_GUARD_PROTOCOL) != 0)
        return jb_fail(JB_ERROR_INVALID, "%s is of another release", arguments[0]);
    struct cpu_set cpus = {0};
    int status = parse_cpus(&cpus, arguments + FIRST_CPU_ARGUMENT);
    if (status)
        return status;
    const char *verb = arguments[2];
    if (strcmp(verb, "hold") == 0)
        return hold(&cpus, application);
    if (strcmp(verb, "survey") == 0)
        return survey(&cpus);
    if (strcmp(verb, "restore") == 0)
        return repair_all(REPAIR_ALOUD);
    return jb_fail(JB_ERROR_INVALID, "the guard does not know \"%s\"", verb);
}

int main(int argc, char **argv)
{
    close_inherited_files();
    struct application application;
    if (argc < FIRST_CPU_ARGUMENT || !channel_find_application(&application)) {
        fputs("joulebound-guard is started by the Joulebound library.\n"
              "To put frequency settings back after a crash, run `joulebound restore`.\n",
              stderr);
        return EXIT_USAGE;
    }
    int status = detach();
    if (!status)
        status = serve(argv, &application);
    channel_send_status(status);
    return status ? EXIT_FAILURE : EXIT_SUCCESS;
}
