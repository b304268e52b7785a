/* One run of a program: what its workers share. */
#ifndef JB_RUNTIME_DISPATCH_RUN_H
#define JB_RUNTIME_DISPATCH_RUN_H

#include "runtime/dispatch/progress.h"
#include "runtime/program/program.h"
#include "runtime/workers/pool.h"

#include <joulebound/runtime.h>

enum {
    JB_CAUSE_SIZE = 256
};

/* Times of jb_now(). Both are 0 for a step that did not run. */
struct jb_span {
    double start;
    double end;
};

struct jb_run {
    const struct jb_program *program;
    struct jb_pool *pool;
    struct jb_progress *progress; /* by lane */
    jb_dvfs dvfs;
    jb_run_options options; /* checked; dispatch acts on on_failure, on_miss and the two switches */
    const struct jb_speeds *speeds;
    struct jb_pacer *pacer; /* under cpufreq */

    struct jb_span *spans;       /* by step; NULL if nobody needs them */
    struct jb_span *ideal_spans; /* by step, under emulate: the same, had every sleep been exact */
    int *results;                /* by task, with `spans` */
    struct jb_carrier *carriers;
    double start;
    double end;

    atomic_uint stopped; /* 0, or the negated status of the first reason to stop */
    jb_task failed_task; /* the first one; written by its thread */
    int failed_result;
    char failed_cause[JB_CAUSE_SIZE]; /* what that task gave jb_task_fail(), or "" */
};

/* Runs the lanes on the pool's workers and waits for them. Fills in `start` and `end`. */
void jb_run_execute(struct jb_run *run);

/*
 * Lets no further task start, and wakes all who wait. Returns false if the run was stopping
 * already. Any thread may call this, before, during or after jb_run_execute().
 */
bool jb_run_stop(struct jb_run *run, jb_status reason);
void jb_run_fail(struct jb_run *run, jb_task task, int result);

/* Of a run that has ended: 0, or its status, with the thread's error message set to the cause. */
int jb_run_status(const struct jb_run *run, const jb_plan *plan);

static inline bool jb_run_is_stopped(const struct jb_run *run)
{
    return atomic_load_explicit(&run->stopped, memory_order_relaxed);
}

/* Calls the task of a step on this thread. */
static inline void jb_run_call(struct jb_run *run, uint32_t step)
{
    const struct jb_step *call = &run->program->steps[step];
    int result = call->run ? call->run(call->arg) : 0;
    if (result != 0)
        jb_run_fail(run, run->program->stays[step].task, result);
}

/* The job of a worker: walks one lane of the run. */
void jb_lane_walk(void *run, int lane);

#endif
