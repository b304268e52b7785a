/*
 * The signal masks of the library's threads. The signals of a crash and SIGPROF are never blocked:
 * they concern the thread that gets them, and crash handlers and profilers must see a task too.
 */
#ifndef JB_SOLVER_BASE_SIGNALS_H
#define JB_SOLVER_BASE_SIGNALS_H

#include <signal.h>

/* Keeps the application's signals from the calling thread. `previous` may be NULL. */
void jb_signals_block(sigset_t *previous);

/* Gives the calling thread the mask of the application's thread that it is about to work for. */
void jb_signals_adopt(const sigset_t *mask);

#endif
