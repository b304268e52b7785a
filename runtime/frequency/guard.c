#include "runtime/frequency/guard.h"

#include "runtime/frequency/guard_path.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PATIENCE_SECONDS = 30,
    NUMBER_SIZE = 16,
    GUARD_IS_GONE = JB_ERROR_SYSTEM /* as against a failure that the guard itself reports */
};

/* Its own session, with every signal blocked, keeps the guard clear of what kills the caller. */
static int spawn_with(pid_t *pid, char **arguments, int socket, posix_spawn_file_actions_t *files)
{
    posix_spawnattr_t attributes;
    int error = posix_spawnattr_init(&attributes);
    if (error)
        return error;
    sigset_t every_signal;
    sigfillset(&every_signal);
    posix_spawnattr_setsigmask(&attributes, &every_signal);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
    error = posix_spawn_file_actions_adddup2(files, socket, STDIN_FILENO);
    for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO && !error; fd++)
        error = posix_spawn_file_actions_addopen(files, fd, "/dev/null", O_WRONLY, 0);
    if (!error)
        error = posix_spawn(pid, arguments[0], files, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    return error;
}

static int spawn(char **arguments, int socket)
{
    posix_spawn_file_actions_t files;
    int error = posix_spawn_file_actions_init(&files);
    if (error)
        return error;
    pid_t pid = 0;
    error = spawn_with(&pid, arguments, socket, &files);
    posix_spawn_file_actions_destroy(&files);
    /* The guard forks and its first half exits. The application may well reap that before us. */
    if (!error)
        TEMP_FAILURE_RETRY(waitpid(pid, NULL, 0));
    return error;
}

static char **make_arguments(struct jb_arena *arena, const char *path, const char *verb,
                             const int *cpus, size_t count, size_t needed)
{
    const char *words[] = {path, JB_GUARD_PROTOCOL, verb};
    char **arguments = JB_ARRAY(arena, char *, JB_COUNT(words) + count + 1);
    if (!arguments)
        return NULL;
    for (size_t i = 0; i < JB_COUNT(words); i++)
        arguments[i] = jb_arena_text(arena, words[i]);
    for (size_t i = 0; i < count; i++) {
        char number[NUMBER_SIZE];
        snprintf(number, sizeof number, "%s%d", i < needed ? "" : "+", cpus[i]);
        arguments[JB_COUNT(words) + i] = jb_arena_text(arena, number);
    }
    return arena->failed ? NULL : arguments;
}

static int connect_to_new_guard(int *guard, char **arguments)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return jb_fail(JB_ERROR_HARDWARE, "cannot make a socket for the guard: %s",
                       strerror(errno));
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    int error = spawn(arguments, ends[1]);
    close(ends[1]);
    if (error) {
        close(ends[0]);
        return jb_fail(JB_ERROR_HARDWARE,
                       "cannot start %s: %s; install Joulebound with its guard, or set "
                       "JOULEBOUND_GUARD to the path of joulebound-guard",
                       arguments[0], strerror(error));
    }
    *guard = ends[0];
    return 0;
}

static int start(int *guard, const char *verb, const int *cpus, size_t count, size_t needed)
{
    struct jb_arena arena = {0};
    struct jb_file_path program = jb_guard_path();
    char **arguments = make_arguments(&arena, program.text, verb, cpus, count, needed);
    int status = arguments ? connect_to_new_guard(guard, arguments) : jb_out_of_memory();
    jb_arena_free(&arena);
    return status;
}

static bool receive(int guard, struct jb_guard_message *message, int fds[JB_POLICY_FDS])
{
    union {
        struct cmsghdr header;
        char room[CMSG_SPACE(JB_POLICY_FDS * sizeof(int))];
    } control;
    struct iovec data = {.iov_base = message, .iov_len = sizeof *message};
    struct msghdr packet = {.msg_iov = &data,
                            .msg_iovlen = 1,
                            .msg_control = &control,
                            .msg_controllen = sizeof control};
    ssize_t length = TEMP_FAILURE_RETRY(recvmsg(guard, &packet, MSG_CMSG_CLOEXEC));
    struct cmsghdr *header = length > 0 ? CMSG_FIRSTHDR(&packet) : NULL;
    if (header && header->cmsg_type == SCM_RIGHTS)
        memcpy(fds, CMSG_DATA(header), header->cmsg_len - CMSG_LEN(0));
    return length == (ssize_t)sizeof *message && !(packet.msg_flags & (MSG_TRUNC | MSG_CTRUNC));
}

static int listen_until_done(int guard, jb_guard_listener listener, void *arg)
{
    for (;;) {
        struct jb_guard_message message;
        int fds[JB_POLICY_FDS] = {-1, -1};
        bool whole = receive(guard, &message, fds);
        if (whole && listener && message.kind < JB_GUARD_DONE)
            listener(&message, fds, arg);
        for (int i = 0; i < JB_POLICY_FDS; i++)
            if (fds[i] >= 0)
                close(fds[i]);
        if (!whole)
            return GUARD_IS_GONE;
        if (message.kind == JB_GUARD_FAILED)
            return jb_fail(JB_ERROR_HARDWARE, "%s", message.text);
        if (message.kind == JB_GUARD_DONE)
            return 0;
    }
}

static int explain_silence(int status)
{
    if (status != GUARD_IS_GONE)
        return status;
    return jb_fail(JB_ERROR_HARDWARE,
                   "%s gave no whole answer; check that it runs, that it is of this release, and "
                   "that `ulimit -n` leaves two files for each CPU",
                   jb_guard_path().text);
}

static int ask(const char *verb, const int *cpus, size_t count, jb_guard_listener listener,
               void *arg)
{
    int guard;
    int status = start(&guard, verb, cpus, count, count);
    if (status)
        return status;
    status = listen_until_done(guard, listener, arg);
    close(guard);
    return explain_silence(status);
}

/* Saves a process on the many hosts that have no cpufreq at all. */
static int require_cpufreq(const int *cpus, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (access(jb_policy_path(cpus[i], "").text, F_OK) == 0)
            return 0;
    return jb_fail(JB_ERROR_HARDWARE,
                   "no cpufreq driver is active (%s is missing), as in most virtual machines; on "
                   "real hardware, enable frequency scaling (SpeedStep, Cool'n'Quiet or CPPC) in "
                   "the firmware and load the processor's cpufreq driver",
                   jb_policy_path(count ? cpus[0] : 0, "").text);
}

int jb_guard_hold(int *guard, const int *cpus, size_t count, size_t needed,
                  jb_guard_listener listener, void *arg)
{
    int started = -1;
    int status = require_cpufreq(cpus, needed);
    if (!status)
        status = start(&started, "hold", cpus, count, needed);
    if (status)
        return status;
    status = explain_silence(listen_until_done(started, listener, arg));
    if (status)
        close(started);
    else
        *guard = started;
    return status;
}

int jb_guard_dismiss(int guard, bool *has_died)
{
    shutdown(guard, SHUT_WR); /* unlike close(), not held back by a forked child's copy */
    int status = listen_until_done(guard, NULL, NULL);
    close(guard);
    *has_died = status == GUARD_IS_GONE;
    return explain_silence(status);
}

int jb_guard_survey(const int *cpus, size_t count, jb_guard_listener listener, void *arg)
{
    int status = require_cpufreq(cpus, count);
    return status ? status : ask("survey", cpus, count, listener, arg);
}

int jb_guard_restore(jb_guard_listener listener, void *arg)
{
    return ask("restore", NULL, 0, listener, arg);
}
