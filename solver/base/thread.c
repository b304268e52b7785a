#include "solver/base/thread.h"

#include "solver/base/memory.h"

#include <signal.h>

/* These concern the thread that gets them: crash handlers and profilers must see a task too. */
static const int own_signals[] = {SIGABRT, SIGBUS,  SIGFPE, SIGILL,
                                  SIGPROF, SIGSEGV, SIGSYS, SIGTRAP};

static int create(pthread_t *thread, size_t stack_size, void *(*body)(void *), void *arg)
{
    pthread_attr_t attributes;
    int error = pthread_attr_init(&attributes);
    if (error)
        return error;
    if (stack_size > 0)
        error = pthread_attr_setstacksize(&attributes, stack_size);
    if (error == 0)
        error = pthread_create(thread, &attributes, body, arg);
    pthread_attr_destroy(&attributes);
    return error;
}

int jb_thread_create(pthread_t *thread, const char *name, size_t stack_size, void *(*body)(void *),
                     void *arg)
{
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t k = 0; k < JB_COUNT(own_signals); k++)
        sigdelset(&blocked, own_signals[k]);

    /* A mask that is inherited leaves no moment at which the new thread could take a signal. */
    sigset_t callers;
    pthread_sigmask(SIG_SETMASK, &blocked, &callers);
    int error = create(thread, stack_size, body, arg);
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
    if (error == 0)
        pthread_setname_np(*thread, name);
    return error;
}
