/* What an administrator allows a policy. Both the library and the guard use this. */
#ifndef JB_RUNTIME_FREQUENCY_LIMITS_H
#define JB_RUNTIME_FREQUENCY_LIMITS_H

#include "runtime/frequency/protocol.h"

enum jb_turbo_switch {
    JB_TURBO_UNKNOWN,
    JB_TURBO_OFF,
    JB_TURBO_ON
};

enum jb_turbo_switch jb_turbo_switch(int cpu);

/* The highest frequency that a driver with no list of levels promises; 0 if unknown. */
uint32_t jb_policy_base_khz(const struct jb_policy *policy);

/* Works out `min`, `max` and `restored` from `shown` and the driver's own switches. */
void jb_policy_find_limits(struct jb_policy *policy);

#endif
