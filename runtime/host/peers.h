/* The CPUs that share a worker's clock without cpufreq knowing of it. */
#ifndef JB_RUNTIME_HOST_PEERS_H
#define JB_RUNTIME_HOST_PEERS_H

#include "runtime/frequency/cpufreq.h"
#include "runtime/topology/topology.h"

struct jb_peers {
    struct jb_cpufreq_core *cores; /* by worker */
    int unknown_core; /* of a model: on a worker's clock, but its CPU is not known; or -1 */
    struct jb_arena arena;
};

/*
 * Lists them for the topology's first `workers`: SMT siblings, and what the `domains` of this
 * host's calibration and of `stated`, which may be NULL, say. Free the arena after a failure too.
 */
int jb_peers_find(struct jb_peers *peers, const struct jb_topology *topology, int workers,
                  const jb_machine *stated);

#endif
