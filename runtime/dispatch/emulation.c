#include "runtime/dispatch/emulation.h"

#include "runtime/clock.h"
#include "runtime/dispatch/carrier.h"
#include "runtime/speeds/speeds.h"

#include <math.h>

/* A sleep ends about this late, so the last of a wait is spun. */
static const double wake_up_seconds = 100e-6;

/* Returns the time, which is earlier than asked only if the run has stopped. */
static double wait_until(struct jb_run *run, double time)
{
    double alarm = jb_pool_is_crowded(run->pool) ? time : time - wake_up_seconds;
    double now;
    while ((now = jb_now()) < time && !jb_run_is_stopped(run)) {
        if (now < alarm)
            jb_futex_wait(&run->stopped, 0, alarm);
        else
            jb_cpu_relax();
    }
    return now;
}

/* When the step may start, going by the ends in `spans`. */
static double ready_time(const struct jb_run *run, const struct jb_span *spans, uint32_t step)
{
    const struct jb_program *program = run->program;
    const struct jb_stay *stay = &program->stays[step];
    double time = run->start + program->plan->segments[stay->first_segment].start;
    if (step > program->first_step[stay->lane])
        time = fmax(time, spans[step - 1].end);
    if (!jb_stay_is_first(program->plan, stay))
        return fmax(time, spans[program->step_of[stay->first_segment - 1]].end);
    JB_EACH_PREDECESSOR (arc, &program->plan->graph->dag, stay->task) {
        uint32_t before = jb_program_last_step(program, arc->task);
        double delay = program->stays[before].lane == stay->lane ? 0 : arc->delay;
        time = fmax(time, spans[before].end + delay);
    }
    return time;
}

static double planned_seconds(const struct jb_run *run, uint32_t first_segment, uint32_t end)
{
    double seconds = 0;
    for (uint32_t s = first_segment; s < end; s++)
        seconds += jb_speeds_read(run->speeds, s).seconds;
    return seconds;
}

static double switching_seconds(const struct jb_run *run, const struct jb_stay *stay)
{
    double seconds = 0;
    for (uint32_t s = stay->first_segment + 1; s < stay->end_segment; s++)
        seconds += jb_speeds_read(run->speeds, s).gap;
    return seconds;
}

/*
 * A pause comes a little late, and what one stay does beyond its share the next is spared. So a
 * preempted task overruns only as a whole, in its last stay.
 */
static double needed_seconds(const struct jb_run *run, uint32_t step,
                             const struct jb_usage *at_start)
{
    const jb_plan *plan = run->program->plan;
    const struct jb_stay *stay = &run->program->stays[step];
    if (!run->program->steps[step].preempted)
        return jb_usage_needed_seconds(at_start);
    if (!jb_stay_is_last(plan, stay))
        return 0;
    return run->carriers[stay->carrier].needed_seconds -
           planned_seconds(run, plan->first_segment[stay->task], stay->first_segment);
}

bool jb_emulation_begin(struct jb_run *run, uint32_t step, struct jb_usage *at_start)
{
    wait_until(run, ready_time(run, run->spans, step));
    if (jb_run_is_stopped(run))
        return false;
    run->ideal_spans[step].start = ready_time(run, run->ideal_spans, step);
    *at_start = jb_usage_read();
    run->spans[step].start = at_start->time;
    return true;
}

void jb_emulation_end(struct jb_run *run, uint32_t step, const struct jb_usage *at_start)
{
    const struct jb_stay *stay = &run->program->stays[step];
    double worked = needed_seconds(run, step, at_start);
    double planned =
        planned_seconds(run, stay->first_segment, stay->end_segment) + switching_seconds(run, stay);

    struct jb_span *ideal = &run->ideal_spans[step];
    double due = ideal->start + fmax(planned, worked);
    run->spans[step].end = wait_until(run, due);
    ideal->end = fmin(due, run->spans[step].end);
}
