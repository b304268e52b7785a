/* The CPUs that threads may use when they work for the calling thread. */
#ifndef JB_SOLVER_BASE_AFFINITY_H
#define JB_SOLVER_BASE_AFFINITY_H

#include <sched.h>
#include <stdbool.h>

enum {
    JB_AFFINITY_CPUS = 8192 /* the most that Linux can be built for */
};

/* For the CPU_*_S() macros. */
struct jb_cpu_set {
    cpu_set_t bits[JB_AFFINITY_CPUS / CPU_SETSIZE];
};

struct jb_affinity {
    struct jb_cpu_set cpus;
    const char *bound_by; /* the variable by which OpenMP took CPUs from the caller, or NULL */
    bool is_widened;      /* `cpus` are those of OpenMP's places, and more than the caller's */
};

/*
 * Gives the caller's own affinity, and leaves it as it is. OpenMP, though, binds the initial thread
 * to the first of its places, which says nothing about the work of others. A caller that is bound
 * so, outside a parallel region, gets all the places. Returns false if the kernel does not answer.
 */
bool jb_affinity_read(struct jb_affinity *affinity);

static inline int jb_cpu_set_count(const struct jb_cpu_set *set)
{
    return CPU_COUNT_S(sizeof set->bits, set->bits);
}

static inline bool jb_cpu_set_has(const struct jb_cpu_set *set, unsigned cpu)
{
    return CPU_ISSET_S(cpu, sizeof set->bits, set->bits);
}

#endif
