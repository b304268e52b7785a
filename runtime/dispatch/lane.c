/* A worker's walk along its list of steps. */
#include "runtime/clock.h"
#include "runtime/dispatch/carrier.h"
#include "runtime/dispatch/emulation.h"
#include "runtime/speeds/pacer.h"

enum {
    REMEMBERED_LANES = 64
};

struct walker {
    struct jb_run *run;
    int lane;
    bool may_spin;
    double time; /* when the last step ended; 0 if the worker may have waited since */

    /* The progress last seen of other lanes, which spares most looks at their cache lines. */
    struct {
        uint32_t lane;
        uint32_t reached;
    } seen[REMEMBERED_LANES];
};

static inline void await(struct walker *walker, const struct jb_wait *wait)
{
    size_t slot = wait->lane % REMEMBERED_LANES;
    if (walker->seen[slot].lane == wait->lane && walker->seen[slot].reached > wait->step)
        return;
    struct jb_run *run = walker->run;
    struct jb_progress *progress = &run->progress[wait->lane];
    uint32_t reached = jb_progress_look(progress);
    if (reached <= wait->step && walker->may_spin)
        reached = jb_progress_spin(progress, wait->step);
    if (reached <= wait->step) {
        if (run->pacer)
            jb_pacer_rest(run->pacer, walker->lane);
        reached = jb_progress_sleep(progress, wait->step, &run->stopped);
    }
    walker->seen[slot].lane = wait->lane;
    walker->seen[slot].reached = reached;
    walker->time = 0;
}

/* Returns false if the step had nothing left to do, because its task ended in an earlier one. */
static inline bool do_work(struct jb_run *run, uint32_t step)
{
    if (run->program->steps[step].preempted)
        return jb_carrier_lend_core(run, step);
    jb_run_call(run, step);
    return true;
}

/* One reading of the clock serves as a step's end and the next one's start. */
static void take_timed_step(struct walker *walker, uint32_t step)
{
    double start = walker->time > 0 ? walker->time : jb_now();
    bool worked = do_work(walker->run, step);
    walker->time = jb_now();
    if (worked && walker->run->spans)
        walker->run->spans[step] = (struct jb_span){start, walker->time};
}

static void await_turn(struct walker *walker, uint32_t step)
{
    struct jb_run *run = walker->run;
    const struct jb_program *program = run->program;
    const struct jb_turn *turn = &program->turns[step];
    for (size_t k = turn[0].first_wait; k < turn[1].first_wait; k++)
        await(walker, &program->clock_waits[k]);
    double due = run->start + program->plan->segments[program->stays[step].first_segment].start;
    while (turn->keeps_time && jb_now() < due && !jb_run_is_stopped(run)) {
        jb_pacer_rest(run->pacer, walker->lane);
        jb_futex_wait(&run->stopped, 0, due);
    }
}

static void take_paced_step(struct walker *walker, uint32_t step)
{
    struct jb_run *run = walker->run;
    const struct jb_stay *stay = &run->program->stays[step];
    jb_pacer_begin(run->pacer, walker->lane, stay->first_segment, stay->end_segment);
    walker->time = 0; /* the change of clock is no part of the task */
    take_timed_step(walker, step);
    if (stay->end_segment - stay->first_segment > 1)
        jb_pacer_end(run->pacer, walker->lane);
}

static void take_emulated_step(struct jb_run *run, uint32_t step)
{
    struct jb_usage at_start;
    if (!jb_emulation_begin(run, step, &at_start))
        return;
    do_work(run, step);
    jb_emulation_end(run, step, &at_start);
}

static void walk(struct walker *walker)
{
    struct jb_run *run = walker->run;
    const struct jb_program *program = run->program;
    struct jb_progress *progress = &run->progress[walker->lane];
    const struct jb_step *steps = program->steps;
    const struct jb_wait *wait = &program->waits[program->first_wait[walker->lane]];
    uint32_t end = program->first_step[walker->lane + 1];
    bool is_plain = run->dvfs == JB_DVFS_OFF && !run->spans;
    bool takes_turns = run->dvfs == JB_DVFS_CPUFREQ && program->turns;

    for (uint32_t step = program->first_step[walker->lane]; step < end; step++) {
        for (uint32_t k = steps[step].wait_count; k > 0; k--)
            await(walker, wait++);
        if (takes_turns)
            await_turn(walker, step);
        /* A task that fails sets this before its step is published, so no successor gets by. */
        if (jb_run_is_stopped(run))
            return;
        if (is_plain)
            do_work(run, step);
        else if (run->dvfs == JB_DVFS_OFF)
            take_timed_step(walker, step);
        else if (run->dvfs == JB_DVFS_CPUFREQ)
            take_paced_step(walker, step);
        else
            take_emulated_step(run, step);
        if (steps[step].awaited)
            jb_progress_publish(progress, step);
    }
}

void jb_lane_walk(void *run, int lane)
{
    struct walker walker = {.run = run, .lane = lane};
    walker.may_spin = !jb_pool_is_crowded(walker.run->pool);
    jb_task_context_set(run, NULL);
    /* Joining takes a lock of liburcu's, which all workers of the process share. */
    bool reads_speeds = walker.run->dvfs != JB_DVFS_OFF || walker.run->program->carrier_count > 0;
    if (reads_speeds)
        jb_speeds_join();
    walk(&walker);
    if (reads_speeds)
        jb_speeds_leave();
    if (walker.run->pacer)
        jb_pacer_rest(walker.run->pacer, lane);
    jb_task_context_set(NULL, NULL);
}
