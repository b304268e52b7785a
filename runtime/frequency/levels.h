/* Turns a model's speeds into frequencies that a policy has. */
#ifndef JB_RUNTIME_FREQUENCY_LEVELS_H
#define JB_RUNTIME_FREQUENCY_LEVELS_H

#include "runtime/frequency/protocol.h"

#include <joulebound/machine.h>

/* The extremes that the limits allow. */
uint32_t jb_policy_lowest(const struct jb_policy *policy);
uint32_t jb_policy_highest(const struct jb_policy *policy);

/* The lowest frequency within the limits that is not below `khz`, else the highest. */
uint32_t jb_policy_at_least(const struct jb_policy *policy, double khz);

bool jb_policy_is_turbo(const struct jb_policy *policy, uint32_t khz);

/* Whether the hardware has this frequency, within the limits or not. */
bool jb_policy_has_mhz(const struct jb_policy *policy, double mhz);

/* Whether the model's MHz describe this hardware. */
bool jb_policy_fits(const struct jb_policy *policy, const jb_machine *machine);

/* The nearest frequency within the limits. */
uint32_t jb_policy_khz_for_mhz(const struct jb_policy *policy, double mhz);

/* The lowest frequency that is at least this share of `top`, so that a task is not late. */
uint32_t jb_policy_khz_for_speed(const struct jb_policy *policy, uint32_t top, double speed);

/*
 * Narrows `common`, which starts as {0}, to what `policy` can do too. Its `max` is then full speed
 * for all, and need not be one of its levels where clusters differ in their tops.
 */
void jb_policy_intersect(struct jb_policy *common, const struct jb_policy *policy);

/* Models give whole MHz where kernels list the likes of 1555200 kHz. */
bool jb_same_frequency(uint32_t khz, double mhz);

#endif
