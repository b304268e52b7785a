/* Fits a machine model to the frequencies that a host has and allows. */
#ifndef JB_RUNTIME_FREQUENCY_FIT_H
#define JB_RUNTIME_FREQUENCY_FIT_H

#include "runtime/frequency/protocol.h"
#include "runtime/topology/topology.h"

#include <joulebound/machine.h>

/*
 * Replaces `*machine` with one that has only speeds which `common` allows; see
 * jb_policy_intersect(). The fastest of them is its speed 1, and really runs at `full_khz`. Leaves
 * the machine alone after a failure.
 */
int jb_machine_fit_levels(jb_machine **machine, const struct jb_policy *common, uint32_t full_khz);

/*
 * Asks the guard what the policies of the first `cores` have in common. Returns false if that is
 * not known. `*can_set` tells whether this process could hold them all.
 */
bool jb_survey_common_policy(struct jb_policy *common, bool *can_set,
                             const struct jb_topology *topology, int cores);

#endif
