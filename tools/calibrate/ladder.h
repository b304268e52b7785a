/* Chooses the frequencies to measure. */
#ifndef JB_TOOLS_CALIBRATE_LADDER_H
#define JB_TOOLS_CALIBRATE_LADDER_H

#include "runtime/frequency/protocol.h"
#include "tools/calibrate/fit.h"

/* Fills `mhz`, rising, from the policy's lowest to its highest frequency. Returns the count. */
size_t choose_ladder(double mhz[MAX_RUNGS], const struct jb_policy *policy);

#endif
