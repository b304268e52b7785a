/* Starts the runtime's threads. */
#ifndef JB_RUNTIME_WORKERS_THREAD_H
#define JB_RUNTIME_WORKERS_THREAD_H

#include <pthread.h>

/* jb_thread_create(), with a jb_status and a message. */
int jb_thread_start(pthread_t *thread, const char *name, void *(*body)(void *), void *arg);

/* This one has the caller's signal mask. A `stack_size` of 0 is the default. */
int jb_thread_start_for_tasks(pthread_t *thread, const char *name, size_t stack_size,
                              void *(*body)(void *), void *arg);

/* Asks that the calling thread's sleeps end on time, rather than up to 50 microseconds late. */
void jb_thread_wake_promptly(void);

#endif
