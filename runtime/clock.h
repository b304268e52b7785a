#ifndef JB_RUNTIME_CLOCK_H
#define JB_RUNTIME_CLOCK_H

#include <time.h>

/* 0 if the clock cannot be read. */
static inline double jb_seconds_on(clockid_t clock)
{
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Seconds on a clock that never steps. */
static inline double jb_now(void)
{
    return jb_seconds_on(CLOCK_MONOTONIC);
}

#endif
