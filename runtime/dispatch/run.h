/* One run of a program: what its workers share. */
#ifndef JB_RUNTIME_DISPATCH_RUN_H
#define JB_RUNTIME_DISPATCH_RUN_H

#include "runtime/control/suspensions.h"
#include "runtime/dispatch/progress.h"
#include "runtime/dispatch/stop_detector.h"
#include "runtime/dispatch/ticks.h"
#include "runtime/energy/measurement.h"
#include "runtime/program/program.h"
#include "runtime/speeds/shifts.h"
#include "runtime/workers/pool.h"

#include <joulebound/runtime.h>

enum {
    JB_CAUSE_SIZE = 256
};

/* What workers must heed before their next step. A flag is never taken back. */
enum jb_alert {
    JB_ALERT_STOP = 1,
    JB_ALERT_REBALANCING = 2,
    JB_ALERT_STEERED = 4,
    JB_ALERT_FAILURE = 8,
    JB_ALERT_UNFENCED = 16, /* the host has no membarrier(), so each step needs its own barrier */
    JB_ALERTS_TO_LEAVE = JB_ALERT_STOP | JB_ALERT_REBALANCING
};

struct jb_run {
    struct jb_program *program;
    struct jb_pool *pool;
    struct jb_progress *progress; /* by lane */
    jb_dvfs dvfs;
    jb_run_options options; /* checked; dispatch acts on on_failure, on_miss and the two switches */
    struct jb_pacer *pacer; /* under cpufreq */
    const struct jb_sentinel *sentinel;

    struct jb_span *spans;       /* by step; NULL if nobody needs them */
    struct jb_span *ideal_spans; /* by step, under emulate: the same, had every sleep been exact */
    int *results;                /* by task, for a report */
    bool *is_lost;               /* by task: failed or skipped; NULL if a failure stops the run */
    uint32_t *moves;             /* as for jb_lane_taken() */
    uint32_t *trail;          /* by step: its worker's next; NULL unless the controller watches */
    struct jb_shifts *shifts; /* the controller's speeds; NULL if it may not choose any */
    struct jb_shifts *record; /* under cpufreq, the speeds that were set; NULL without `spans` */
    struct jb_shifts *kept_shifts;      /* whichever of the two a report lent, or NULL */
    float *sleep_seconds;               /* by step, for a report */
    atomic_bool has_slept;              /* a task has */
    struct jb_suspensions *suspensions; /* a report's, or the next */
    struct jb_suspensions own_suspensions;
    bool lost_control;    /* for lack of memory */
    struct jb_crew *crew; /* once rebalancing has begun */
    struct jb_carrier *carriers;
    double start;
    double end;
    bool counts_ticks; /* its spans are in ticks since `first_mark` */
    struct jb_tick_mark first_mark;

    atomic_uint alerts;
    atomic_uint news;            /* counts alerts and shifts; timed waits sleep on it */
    _Atomic double left_plan_at; /* when steering or rebalancing began, or INFINITY */
    atomic_uint stopped;         /* 0, or the negated status of the first reason to stop */
    _Atomic double stopped_at;   /* no later than that reason could be seen, or INFINITY */
    jb_task failed_task;         /* the first one; written by its thread */
    int failed_result;
    char failed_cause[JB_CAUSE_SIZE]; /* what that task gave jb_task_fail(), or "" */
};

/* Adds the memory that the run needs and that no report has lent it. */
int jb_run_equip(struct jb_run *run, struct jb_arena *arena);

/* Whether a meter, if there is one, steers the run. */
bool jb_run_goes_by_meter(const struct jb_run *run);

/* Runs the lanes on the pool's workers and waits for them. Fills in `start` and `end`. */
void jb_run_execute(struct jb_run *run, struct jb_measurement *measurement);

/* Frees what an executed run holds outside its arena, once no clock is set any more. */
void jb_run_release(struct jb_run *run);

/* Sets the alert and wakes all who wait. Returns the alerts that were set before. */
unsigned jb_run_alert(struct jb_run *run, enum jb_alert alert);
void jb_run_spread_news(struct jb_run *run);

/*
 * Lets no further task start, and wakes all who wait. Returns false if the run was stopping
 * already. Any thread may call this, before, during or after jb_run_execute().
 */
bool jb_run_stop(struct jb_run *run, jb_status reason);
void jb_run_fail(struct jb_run *run, jb_task task, int result);

/* Of a run that has ended: 0, or its status, with the thread's error message set to the cause. */
int jb_run_status(const struct jb_run *run, const jb_plan *plan);

/* Returns JB_ERROR_MISSED, with its message set. */
int jb_fail_for_miss(void);

/* The time that the run has taken until `now`. */
static inline double jb_run_seconds(const struct jb_run *run, double now)
{
    return jb_running_seconds(run->suspensions, run->start, now);
}

static inline unsigned jb_run_alerts(const struct jb_run *run)
{
    return atomic_load_explicit(&run->alerts, memory_order_relaxed);
}

static inline bool jb_run_has_left_plan(const struct jb_run *run)
{
    return jb_run_alerts(run) & (JB_ALERTS_TO_LEAVE | JB_ALERT_STEERED);
}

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

/* The job of a worker: walks its lane, or works in the crew when it is called a second time. */
void jb_worker_take_part(void *arg, int lane);

#endif
