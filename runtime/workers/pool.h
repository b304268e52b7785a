/* Pinned threads that sleep until they are given a job. */
#ifndef JB_RUNTIME_WORKERS_POOL_H
#define JB_RUNTIME_WORKERS_POOL_H

#include "runtime/topology/topology.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef void (*jb_job_fn)(void *arg, int worker);

struct jb_pool {
    const struct jb_topology *topology;
    struct jb_worker *workers;
    int count;
    size_t stack_size; /* 0 for the default */
    jb_job_fn job;     /* NULL tells the workers to exit */
    void *job_arg;
    sigset_t signal_mask; /* of the thread that gave the job */
    atomic_uint busy;
};

/* Workers beyond the topology's cores share them. Stop the pool even if this fails. */
int jb_pool_start(struct jb_pool *pool, const struct jb_topology *topology, int count);
int jb_pool_start_sized(struct jb_pool *pool, const struct jb_topology *topology, int count,
                        size_t stack_size);
void jb_pool_stop(struct jb_pool *pool);

/* Frees a pool whose threads were left behind by fork(). */
void jb_pool_forget(struct jb_pool *pool);

/*
 * Has each of the first `count` workers call `job`. Wait for one job before giving the next.
 * They have the caller's signal mask meanwhile, since a process that they start inherits theirs.
 */
void jb_pool_give(struct jb_pool *pool, int count, jb_job_fn job, void *arg);
void jb_pool_wait(struct jb_pool *pool);

/* Returns false if jb_now() reaches `time` first. */
bool jb_pool_wait_until(struct jb_pool *pool, double time);

/* For the thread that waits: has each worker call the job again, once its current call returns. */
void jb_pool_repeat(struct jb_pool *pool, int count);

/* The CPU time that the workers have used. */
double jb_pool_cpu_seconds(const struct jb_pool *pool);

/* The calling thread's index in its pool, or -1. */
int jb_pool_own_index(void);

/* The index in the topology of the core that a worker runs on. */
static inline int jb_pool_core(const struct jb_pool *pool, int worker)
{
    return worker % pool->topology->core_count;
}

static inline bool jb_pool_is_crowded(const struct jb_pool *pool)
{
    return pool->count > pool->topology->core_count;
}

#endif
