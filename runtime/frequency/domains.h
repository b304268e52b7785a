/* Which CPUs share a clock, and how long a change takes, as the kernel tells any user. */
#ifndef JB_RUNTIME_FREQUENCY_DOMAINS_H
#define JB_RUNTIME_FREQUENCY_DOMAINS_H

#include "runtime/topology/topology.h"

#include <joulebound/machine.h>

/* The lowest CPU that shares a policy or a hardware clock with `cpu`; at most `cpu` itself. */
int jb_domain_of_cpu(int cpu);

/* The CPUs that the driver lists on the hardware clock of `cpu`, in other policies too. */
void jb_each_cpu_in_domain(int cpu, void (*visit)(int cpu, void *arg), void *arg);

/* `domains` has a number for each of `count` cores. Gives the domain of `other` that of `core`. */
void jb_join_domains(int *domains, int count, int core, int other);

/* The longest time that the driver claims for a change on the first `cores`, or 0 if unknown. */
double jb_claimed_switch_seconds(const struct jb_topology *topology, int cores);

/*
 * Replaces `*machine` with a model of the topology's first `cores`, which has the host's domains
 * beside its own, and the host's switch time if it stated none. Leaves it alone after a failure.
 */
int jb_machine_adopt_clocks(jb_machine **machine, const struct jb_topology *topology, int cores);

#endif
