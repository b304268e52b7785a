/* How long a change of frequency takes, and word from one core to another. */
#ifndef JB_TOOLS_CALIBRATE_LATENCY_H
#define JB_TOOLS_CALIBRATE_LATENCY_H

#include "tools/calibrate/rig.h"

/* Each is the median of many trials, or 0 if there is only one level or one core. */
double measure_switch(struct rig *rig, const struct fit *fit);
double measure_delay(struct rig *rig, const struct fit *fit);

/*
 * Finds when work began to go at a new pace. Start from {.threshold, .gets_faster}, and give it the
 * slices in order. A few in a row must agree, since an interrupt also makes one slow.
 */
struct pace_watch {
    double threshold; /* seconds a slice, between the two paces */
    bool gets_faster;
    int agreeing;
    double since;
};

/* Returns true once `since` is the start of the new pace. */
bool pace_has_changed(struct pace_watch *watch, double start, double end);

#endif
