#include "tools/guard/channel.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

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
static bool is_zombie(pid_t pid)
{
    char line[128];
    snprintf(line, sizeof line, "/proc/%d/status", pid);
    FILE *status = fopen(line, "re");
    if (!status)
        return false;
    bool ended = false, alone = false;
    while (fgets(line, sizeof line, status)) {
        ended |= strstr(line, "State:\tZ") == line;
        alone |= strcmp(line, "Threads:\t1\n") == 0;
    }
    fclose(status);
    return ended && alone;
}

/* The socket alone would not do: a forked child keeps it open after the application's death. */
void channel_wait(const struct application *application)
{
    struct pollfd events[] = {{.fd = STDIN_FILENO, .events = POLLIN},
                              {.fd = application->pidfd, .events = POLLIN}};
    bool must_check = application->pidfd < 0;
    while (poll(events, 2, must_check ? CHECK_MILLISECONDS : -1) <= 0) {
        bool gone = must_check && kill(application->pid, 0) != 0 && errno == ESRCH;
        if (gone || (must_check && is_zombie(application->pid)))
            return;
    }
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
