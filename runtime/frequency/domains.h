/* Which CPUs share a clock, and how long a change takes, as the kernel tells any user. */
#ifndef JB_RUNTIME_FREQUENCY_DOMAINS_H
#define JB_RUNTIME_FREQUENCY_DOMAINS_H

#include "runtime/topology/topology.h"

#include <joulebound/machine.h>

/* The lowest CPU that shares a policy or a hardware clock with `cpu`; at most `cpu` itself. */
int jb_domain_of_cpu(int cpu);

/* The longest time that the driver claims for a change on the first `cores`, or 0 if unknown. */
double jb_claimed_switch_seconds(const struct jb_topology *topology, int cores);

/*
 * Replaces `*machine` with a model of the topology's first `cores`, which has the host's domains
 * and switch time where it stated none. Leaves it alone after a failure.
 */
int jb_machine_adopt_clocks(jb_machine **machine, const struct jb_topology *topology, int cores);

#endif
