/* A worker in a run: what it does for each step, on its own lane or after rebalancing. */
#ifndef JB_RUNTIME_DISPATCH_WALKER_H
#define JB_RUNTIME_DISPATCH_WALKER_H

#include "runtime/clock.h"
#include "runtime/dispatch/carrier.h"

struct jb_walker {
    struct jb_run *run;
    struct jb_progress *progress;
    uint32_t lane;
    bool may_spin;
    double time;           /* when the last step ended; 0 if the worker may have waited since */
    double long_step;      /* in the unit of the spans: a step from which to find out if it slept */
    struct jb_usage usage; /* from before the current step */
};

/* Returns false if the step had nothing left to do, because its task ended in an earlier one. */
static inline bool jb_do_work(struct jb_run *run, uint32_t step)
{
    if (run->program->steps[step].preempted)
        return jb_carrier_lend_core(run, step);
    jb_run_call(run, step);
    return true;
}

/* Runs a step whose predecessors have ended, with the timing and speeds that the run asks for. */
void jb_walker_take_step(struct jb_walker *walker, uint32_t step);

/* Tells the supervisor, if it follows the run, that the step's start is in its span. */
void jb_walker_show_start(struct jb_walker *walker, uint32_t step);

/* Call when the worker begins, and when dispatch has had it sleep. */
void jb_walker_note_waking(struct jb_walker *walker);

/* Writes down how long the task of a step that has just ended slept. */
void jb_walker_note_sleep(struct jb_walker *walker, uint32_t step, double span);

/* In the unit of the run's spans. */
static inline double jb_walker_now(const struct jb_walker *walker)
{
    const struct jb_run *run = walker->run;
    if (!run->counts_ticks)
        return jb_now();
    uint64_t ticks = walker->time > 0 ? jb_ticks() : jb_ticks_in_order();
    return (double)(int64_t)(ticks - run->first_mark.ticks);
}

/* One reading of the clock serves as a step's end and the next one's start. */
static inline void jb_walker_take_timed_step(struct jb_walker *walker, uint32_t step)
{
    struct jb_span *span = &walker->run->spans[step];
    if (walker->time == 0)
        walker->time = jb_walker_now(walker);
    span->start = walker->time;
    if (walker->run->trail)
        jb_walker_show_start(walker, step);
    bool worked = jb_do_work(walker->run, step);
    walker->time = jb_walker_now(walker);
    if (worked)
        span->end = walker->time;
    if (walker->time - span->start > walker->long_step)
        jb_walker_note_sleep(walker, step, walker->time - span->start);
}

#endif
