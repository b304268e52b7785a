/*
 * Preemption and migration.
 *
 * A preempted task runs on a thread of its own, its carrier. For each of the task's steps a worker
 * pins the carrier to its core and sleeps until the task yields or ends. Unlike a switch of stacks,
 * this keeps thread-local storage, errno, debuggers and sanitizers sound.
 */
#ifndef JB_RUNTIME_DISPATCH_CARRIER_H
#define JB_RUNTIME_DISPATCH_CARRIER_H

#include "runtime/dispatch/run.h"
#include "runtime/dispatch/usage.h"

/* Starts as {0}. The fields belong to the carrier while it runs, and otherwise to a worker. */
struct jb_carrier {
    atomic_uint state;
    pthread_t thread;
    struct jb_run *run;
    uint32_t step;     /* the latest that it was given */
    double pause_time; /* the first yield from then on gives the core back */
    struct jb_usage at_resumption;
    double needed_seconds; /* by the task, in its stays so far */
};

/* Runs one step of a preempted task. Returns false if the task had already ended. */
bool jb_carrier_lend_core(struct jb_run *run, uint32_t step);

/* Lets the tasks that a stopped run left paused come to their end. */
void jb_carriers_finish(struct jb_run *run);

/* Tells jb_yield() what the calling thread works for. */
void jb_task_context_set(struct jb_run *run, struct jb_carrier *carrier);
bool jb_is_inside_task(void);
const struct jb_pool *jb_task_pool(void); /* NULL outside a task */

/* What this thread last gave jb_task_fail(), or "". Whoever takes it empties it. */
char *jb_task_cause(void);

#endif
