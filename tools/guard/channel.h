/* The socket to the application, which is the guard's standard input. */
#ifndef JB_TOOLS_GUARD_CHANNEL_H
#define JB_TOOLS_GUARD_CHANNEL_H

#include "runtime/frequency/protocol.h"
#include "solver/base/error.h"

#include <sys/types.h>

struct application {
    pid_t pid;
    int pidfd; /* -1 where the kernel has none */
};

/* False if standard input is no socket. Call while the application is still the parent. */
bool channel_find_application(struct application *application);

enum application_state {
    APPLICATION_RUNS,
    APPLICATION_IS_STOPPED, /* by a signal or a debugger */
    APPLICATION_HAS_GONE    /* it has shut the socket down, or died */
};

/* Waits for a tenth of a second, or until the application has gone. */
enum application_state channel_wait(const struct application *application);

/* Sends the application its handle on the memory. NULL, with a message, after a failure. */
struct jb_guard_shared *channel_share_memory(void);

/* Sending never fails: an application that has gone shows in channel_wait(). */
void channel_send_policy(const struct jb_policy *policy, const int *fds, const char *text);
void channel_send_note(const char *format, ...) JB_PRINTF(1);

/* DONE, or FAILED with jb_last_error(). */
void channel_send_status(int status);

#endif
