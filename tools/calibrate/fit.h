/* Makes levels out of noisy samples. Touches no hardware. */
#ifndef JB_TOOLS_CALIBRATE_FIT_H
#define JB_TOOLS_CALIBRATE_FIT_H

#include "tools/calibrate/baseline.h"

#include <joulebound/machine.h>

enum {
    MAX_RUNGS = 20
};

/* What was seen at one frequency, with every core busy. */
struct rung {
    double mhz;
    struct series watts; /* of all that the meter covers */
    struct series rates; /* one core's work per second, in any unit */
};

struct samples {
    int cores;
    struct load_curve curve;
    struct rung rungs[MAX_RUNGS]; /* by rising frequency */
    size_t rung_count;
    struct rung sustained; /* the top rung after lasting load; may be empty */
};

struct fit {
    struct baseline baseline;
    jb_level levels[MAX_RUNGS]; /* by rising frequency */
    size_t level_count;
    bool speed_follows;         /* if not, each level's speed is its share of the top MHz */
    double slow_rate, top_rate; /* at the first and the last level */
    size_t unsteady_count;      /* frequencies left out for too few samples */
    size_t redundant_count;     /* those left out for being no faster than a lower one */
    double throttling;          /* the share of the top speed that lasting load took away */
    double spread;              /* a typical level's median deviation, as a share of its watts */
};

/* JB_ERROR_HARDWARE if the samples do not support a model. */
int fit_levels(struct fit *fit, const struct samples *samples);

#endif
