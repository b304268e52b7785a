/* What the benchmark and the examples that it starts tell each other. */
#ifndef JB_BENCH_HOST_TRIAL_H
#define JB_BENCH_HOST_TRIAL_H

#include <stdbool.h>

/* The variable holds one of these two words, or a share of the energy at full speed. */
#define TRIAL_VARIABLE "JOULEBOUND_TRIAL"
#define TRIAL_GOVERNED "governed"
#define TRIAL_FIXED "fixed"

enum {
    TRIAL_FD = 3 /* gets a `struct trial` for each run */
};

struct trial {
    double seconds, joules; /* both measured */
    double budget;          /* NAN without one */
    bool budget_met;
};

#endif
