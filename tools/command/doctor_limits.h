/* Names the setting that keeps a policy from part of its hardware's range. */
#ifndef JB_TOOLS_COMMAND_DOCTOR_LIMITS_H
#define JB_TOOLS_COMMAND_DOCTOR_LIMITS_H

#include "runtime/frequency/protocol.h"

struct limit_finding {
    const char *setting;   /* NULL if there is no limit */
    uint32_t hardware_khz; /* what could be had without one */
};

struct limit_finding find_cap(const struct jb_policy *policy);
struct limit_finding find_floor(const struct jb_policy *policy);

#endif
