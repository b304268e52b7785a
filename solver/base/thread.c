#include "solver/base/thread.h"

#include "solver/base/signals.h"

int jb_thread_create_inheriting(pthread_t *thread, const char *name, size_t stack_size,
                                void *(*body)(void *), void *arg)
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
    if (error == 0)
        pthread_setname_np(*thread, name);
    return error;
}

int jb_thread_create(pthread_t *thread, const char *name, size_t stack_size, void *(*body)(void *),
                     void *arg)
{
    /* A mask that is inherited leaves no moment at which the new thread could take a signal. */
    sigset_t callers;
    jb_signals_block(&callers);
    int error = jb_thread_create_inheriting(thread, name, stack_size, body, arg);
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
    return error;
}
