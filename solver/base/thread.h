/* Creates the library's threads. */
#ifndef JB_SOLVER_BASE_THREAD_H
#define JB_SOLVER_BASE_THREAD_H

#include <pthread.h>

/*
 * The thread takes no signal that is meant for the application. `name` has at most 15 bytes, and a
 * `stack_size` of 0 is the system's default. Returns 0 or an errno value, and sets no message.
 */
int jb_thread_create(pthread_t *thread, const char *name, size_t stack_size, void *(*body)(void *),
                     void *arg);

/* The same, but the thread has the caller's signal mask. */
int jb_thread_create_inheriting(pthread_t *thread, const char *name, size_t stack_size,
                                void *(*body)(void *), void *arg);

#endif
