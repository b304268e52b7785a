/* Tells unequal cores apart. The model has identical cores, so a runtime uses one kind. */
#ifndef JB_RUNTIME_TOPOLOGY_KINDS_H
#define JB_RUNTIME_TOPOLOGY_KINDS_H

#include "runtime/topology/topology.h"

/* Fills in the topology's kinds, and keeps only the cores of the kind with that number. */
int jb_topology_keep_kind(struct jb_topology *topology, int kind);

#endif
