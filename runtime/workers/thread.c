#include "runtime/workers/thread.h"

#include "solver/base/error.h"
#include "solver/base/thread.h"

#include <string.h>
#include <sys/prctl.h>

static int status_of(int error, size_t stack_size)
{
    if (error && stack_size > 0)
        return jb_fail(JB_ERROR_SYSTEM, "cannot start a thread with a stack of %zu bytes: %s",
                       stack_size, strerror(error));
    if (error)
        return jb_fail(JB_ERROR_SYSTEM, "cannot start a thread: %s", strerror(error));
    return 0;
}

int jb_thread_start(pthread_t *thread, const char *name, void *(*body)(void *), void *arg)
{
    return status_of(jb_thread_create(thread, name, 0, body, arg), 0);
}

int jb_thread_start_for_tasks(pthread_t *thread, const char *name, size_t stack_size,
                              void *(*body)(void *), void *arg)
{
    return status_of(jb_thread_create_inheriting(thread, name, stack_size, body, arg), stack_size);
}

void jb_thread_wake_promptly(void)
{
    prctl(PR_SET_TIMERSLACK, 1UL);
}
