/* The physical cores that this process may use, and pinning threads to them. */
#ifndef JB_RUNTIME_TOPOLOGY_TOPOLOGY_H
#define JB_RUNTIME_TOPOLOGY_TOPOLOGY_H

#include "solver/base/affinity.h"
#include "solver/base/memory.h"

#include <pthread.h>

#define JB_CORE_KIND_VARIABLE "JOULEBOUND_CORE_KIND"

/* CPU numbers are the operating system's, as in /sys/devices/system/cpu. */
struct jb_core {
    int cpu;             /* the hardware thread that a worker is pinned to */
    const int *siblings; /* the core's other online threads, usable by us or not */
    int sibling_count;
};

struct jb_core_kind {
    int core_count;
    int first_cpu;
    double top_mhz; /* 0 if unknown */
};

struct jb_topology {
    struct jb_core *cores; /* inside the cgroup and the inherited affinity; neighbours are near */
    bool is_foreign;       /* from hwloc's environment variables; pinning then does nothing */
    int core_count;        /* at least 1 */
    struct jb_core_kind *kinds; /* of all usable cores, fastest first */
    int kind_count;
    int kind;                    /* of `cores`, counting from 1 */
    struct jb_affinity affinity; /* the loading thread's; empty where `is_foreign` */
    struct hwloc_topology *hwloc;
    struct jb_arena arena;
};

/*
 * Lists the cores of one kind; 0 is the environment's choice, else the fastest. Does not change the
 * caller's affinity. Free the result even if this fails. `cpus` may be NULL for all.
 */
int jb_topology_load_within(struct jb_topology *topology, int kind, const int *cpus,
                            size_t cpu_count);

static inline int jb_topology_load_kind(struct jb_topology *topology, int kind)
{
    return jb_topology_load_within(topology, kind, NULL, 0);
}

static inline int jb_topology_load(struct jb_topology *topology)
{
    return jb_topology_load_kind(topology, 0);
}

/* The environment's choice, else 1. */
int jb_default_core_kind(int *kind);

void jb_topology_free(struct jb_topology *topology);

/* Any thread may call this at any time. */
int jb_topology_pin(const struct jb_topology *topology, pthread_t thread, int core);

#endif
