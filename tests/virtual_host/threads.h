/*
 * Slows the threads of this process down, and charges their energy.
 *
 * Code runs at the real core's speed, which is the host's highest. At a lower frequency a thread
 * thus gets ahead, and it spins until it no longer is before it next looks at the clock. All of
 * this is counted in the thread's CPU time, so a thread that sleeps or is preempted does and draws
 * nothing.
 */
#ifndef JB_TESTS_VIRTUAL_HOST_THREADS_H
#define JB_TESTS_VIRTUAL_HOST_THREADS_H

#include "tests/virtual_host/host.h"

#include <time.h>

/* NULL in a process that is not on a virtual host. */
struct host *host_of_process(void);

int real_clock_gettime(clockid_t clock, struct timespec *time);
double real_now(void);

/* Returns once the calling thread has been given the time that its work so far needs. */
void threads_catch_up(void);

/* Charges all threads up to now, and follows the policies' settings. */
void threads_settle(void);

double threads_current_khz(int cpu);

#endif
