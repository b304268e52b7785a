/* Runs an example in a process of its own. */
#ifndef JB_BENCH_HOST_LAUNCH_H
#define JB_BENCH_HOST_LAUNCH_H

#include "bench/host/results.h"

/* Adds the example's runs to `cell`. `trial` is a value of TRIAL_VARIABLE; `argument` may be NULL.
 */
int launch_example(struct cell *cell, const char *example, const char *argument, const char *trial);

#endif
