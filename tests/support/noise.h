/* True costs that differ from the estimates, for tests and benchmarks of the closed loop. */
#ifndef JB_TESTS_SUPPORT_NOISE_H
#define JB_TESTS_SUPPORT_NOISE_H

#include <joulebound/joulebound.h>

/* exp(sigma * Z) for a standard normal Z, so its median is 1. */
double log_normal(uint64_t *random, double sigma);

/* A copy in which each task's `seconds` are multiplied by `factor` and by log-normal noise. */
int perturb_graph(jb_graph **copy, const jb_graph *graph, double factor, double sigma,
                  uint64_t seed);

/* The joules of the tasks at `position` between their cheapest (0) and top speed (1). */
int joules_between(double *joules, const jb_graph *graph, const jb_machine *machine,
                   double position);

#endif
