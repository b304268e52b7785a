/* Turns a model's speeds into frequencies that a policy has. */
#ifndef JB_RUNTIME_FREQUENCY_LEVELS_H
#define JB_RUNTIME_FREQUENCY_LEVELS_H

#include "runtime/frequency/protocol.h"

#include <joulebound/machine.h>

/* The extremes that the limits allow. */
uint32_t jb_policy_lowest(const struct jb_policy *policy);
uint32_t jb_policy_highest(const struct jb_policy *policy);

/* Whether the model's MHz describe this hardware. */
bool jb_policy_fits(const struct jb_policy *policy, const jb_machine *machine);

/* The nearest frequency within the limits. */
uint32_t jb_policy_khz_for_mhz(const struct jb_policy *policy, double mhz);

/* The lowest frequency that is at least this share of the highest, so that a task is not late. */
uint32_t jb_policy_khz_for_speed(const struct jb_policy *policy, double speed);

/* Models give whole MHz where kernels list the likes of 1555200 kHz. */
bool jb_same_frequency(uint32_t khz, double mhz);

#endif
