#include "tools/guard/channel.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#define STATE_KEY "State:\t"

enum {
    CHECK_MILLISECONDS = 100
};

bool channel_find_application(struct application *application)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    if (getsockopt(STDIN_FILENO, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0)
        return false;
    application->pid = peer.pid;
    application->pidfd = (int)syscall(SYS_pidfd_open, peer.pid, 0);
    return true;
}

/* A process whose main thread alone has ended shows as a zombie too, but with other threads. */
static enum application_state read_state(pid_t pid)
{
    char line[128];
    snprintf(line, sizeof line, "/proc/%d/status", pid);
    FILE *status = fopen(line, "re");
    if (!status)
        return APPLICATION_RUNS;
    char state = 'R';
    bool alone = false;
    while (fgets(line, sizeof line, status)) {
        if (strstr(line, STATE_KEY) == line)
            state = line[strlen(STATE_KEY)];
        alone |= strcmp(line, "Threads:\t1\n") == 0;
    }
    fclose(status);
    if (state == 'Z' && alone)
        return APPLICATION_HAS_GONE;
    return state == 'T' || state == 't' ? APPLICATION_IS_STOPPED : APPLICATION_RUNS;
}

/*
 * The socket alone would not do: a forked child keeps it open after the application's death. Only
 * a parent is told of a stop, so that has to be looked for.
 */
enum application_state channel_wait(const struct application *application)
{
    struct pollfd events[] = {{.fd = STDIN_FILENO, .events = POLLIN},
                              {.fd = application->pidfd, .events = POLLIN}};
    if (poll(events, 2, CHECK_MILLISECONDS) > 0)
        return APPLICATION_HAS_GONE;
    if (application->pidfd >= 0)
        return read_state(application->pid) == APPLICATION_IS_STOPPED ? APPLICATION_IS_STOPPED
                                                                      : APPLICATION_RUNS;
    bool has_gone = kill(application->pid, 0) != 0 && errno == ESRCH;
    return has_gone ? APPLICATION_HAS_GONE : read_state(application->pid);
}

static void send_message(struct jb_guard_message *message, const int *fds, size_t fd_count)
{
    union {
        char room[CMSG_SPACE(JB_POLICY_FDS * sizeof(int))];
        struct cmsghdr header;
    } control = {{0}};
    struct iovec data = {.iov_base = message, .iov_len = sizeof *message};
    struct msghdr packet = {.msg_iov = &data, .msg_iovlen = 1};
    if (fd_count > 0) {
        packet.msg_control = &control;
        packet.msg_controllen = CMSG_SPACE(fd_count * sizeof(int));
        control.header.cmsg_level = SOL_SOCKET;
        control.header.cmsg_type = SCM_RIGHTS;
        control.header.cmsg_len = CMSG_LEN(fd_count * sizeof(int));
        memcpy(control.room + CMSG_LEN(0), fds, fd_count * sizeof(int));
    }
    TEMP_FAILURE_RETRY(sendmsg(STDIN_FILENO, &packet, MSG_NOSIGNAL));
}

struct jb_guard_shared *channel_share_memory(void)
{
    int fd = memfd_create("joulebound-guard", MFD_CLOEXEC);
    struct jb_guard_shared *shared =
        fd < 0 || ftruncate(fd, sizeof *shared) != 0
            ? MAP_FAILED
            : mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (shared == MAP_FAILED)
        jb_set_error("the guard cannot share memory: %s", strerror(errno));
    else
        send_message(&(struct jb_guard_message){.kind = JB_GUARD_SHARED}, &fd, 1);
    if (fd >= 0)
        close(fd);
    return shared == MAP_FAILED ? NULL : shared;
}

void channel_send_policy(const struct jb_policy *policy, const int *fds, const char *text)
{
    struct jb_guard_message message = {.kind = JB_GUARD_POLICY, .policy = *policy};
    snprintf(message.text, sizeof message.text, "%s", text);
    size_t fd_count = 0;
    while (fds && fd_count < JB_POLICY_FDS && fds[fd_count] >= 0)
        fd_count++;
    send_message(&message, fds, fd_count);
}

void channel_send_note(const char *format, ...)
{
    struct jb_guard_message message = {.kind = JB_GUARD_NOTE};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);
    send_message(&message, NULL, 0);
}

void channel_send_status(int status)
{
    struct jb_guard_message message = {.kind = status ? JB_GUARD_FAILED : JB_GUARD_DONE};
    snprintf(message.text, sizeof message.text, "%s", status ? jb_last_error() : "");
    send_message(&message, NULL, 0);
}
