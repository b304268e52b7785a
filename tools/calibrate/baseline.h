/* Finds what a machine draws during a run whatever its cores do. Touches no hardware. */
#ifndef JB_TOOLS_CALIBRATE_BASELINE_H
#define JB_TOOLS_CALIBRATE_BASELINE_H

#include "tools/calibrate/series.h"

enum {
    MAX_LOADS = 3
};

/*
 * Power by the number of busy cores, at the lowest frequency. The intercept can rise with the
 * frequency, as the uncore follows the cores; that rise is a cost of the higher level.
 */
struct load_curve {
    struct series asleep_watts;
    struct load {
        int cores;
        struct series watts;
    } loads[MAX_LOADS];
    size_t load_count;
};

struct baseline {
    double watts;
    double error;      /* a rough bound in watts, from the scatter of the samples */
    bool is_intercept; /* if not, there was only one load, and `watts` is the sleeping machine's */
};

/* An empty curve for one core, half of them and all. */
struct load_curve choose_loads(int cores);

/* The least-squares intercept, constrained to lie between the sleeping machine and `most_watts`. */
struct baseline fit_baseline(const struct load_curve *curve, double most_watts);

#endif
