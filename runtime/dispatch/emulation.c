#include "runtime/dispatch/emulation.h"

#include "runtime/clock.h"
#include "runtime/control/course.h"

#include <math.h>

/* A sleep ends about this late, so the last of a wait is spun. */
static const double wake_up_seconds = 100e-6;

/* Returns false if the wait was cut short by the news that follows `news`. */
static bool wait_until(struct jb_run *run, double time, unsigned news)
{
    double alarm = jb_pool_is_crowded(run->pool) ? time : time - wake_up_seconds;
    for (double now; (now = jb_now()) < time;) {
        if (atomic_load(&run->news) != news)
            return false;
        if (now < alarm)
            jb_futex_wait(&run->news, news, alarm);
        else
            jb_cpu_relax();
    }
    return true;
}

/* When the step may start, going by the ends in `spans`. Planned starts hold until the run strays.
 */
static double ready_time(const struct jb_walker *walker, const struct jb_span *spans, uint32_t step)
{
    const struct jb_run *run = walker->run;
    const struct jb_program *program = run->program;
    const struct jb_stay *stay = &program->stays[step];
    double time = run->left_plan_at;
    if (!walker->progress->has_walked)
        time = fmin(time, run->start + program->plan->segments[stay->first_segment].start);
    if (!jb_stay_is_first(program->plan, stay))
        return fmax(time, spans[program->step_of[stay->first_segment - 1]].end);
    JB_EACH_PREDECESSOR (arc, &program->plan->graph->dag, stay->task) {
        uint32_t before = jb_program_last_step(program, arc->task);
        double delay = jb_lane_taken(program, run->moves, before) == walker->lane
                           ? 0
                           : jb_arc_delay(&program->plan->graph->dag, arc);
        time = fmax(time, spans[before].end + delay);
    }
    return time;
}

static double planned_seconds(const struct jb_run *run, uint32_t first_segment, uint32_t end)
{
    const jb_segment *segments = run->program->plan->segments;
    double seconds = 0;
    for (uint32_t s = first_segment; s < end; s++)
        seconds += segments[s].end - segments[s].start;
    return seconds;
}

/* When the step's estimated work is done, going by the speeds so far. */
static double due_time(const struct jb_walker *walker, uint32_t step, double start)
{
    const struct jb_run *run = walker->run;
    const struct jb_program *program = run->program;
    const struct jb_stay *stay = &program->stays[step];
    const jb_segment *segments = program->plan->segments;
    double planned =
        start + (segments[stay->end_segment - 1].end - segments[stay->first_segment].start);
    if (jb_shifts_read(run->shifts, walker->lane, planned).speed < 0)
        return planned;
    struct jb_course course = {.program = program,
                               .shifts = run->shifts,
                               .is_foreign = true,
                               .step = step,
                               .lane = walker->lane,
                               .start = start};
    return jb_course_end(&course, program->outline->work[step]);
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

bool jb_emulation_begin(struct jb_walker *walker, uint32_t step, struct jb_usage *at_start)
{
    struct jb_run *run = walker->run;
    unsigned news;
    do {
        news = atomic_load(&run->news);
        if (jb_run_is_stopped(run))
            return false;
    } while (!wait_until(run, ready_time(walker, run->spans, step), news));
    if (jb_run_is_stopped(run))
        return false;
    run->ideal_spans[step].start =
        fmax(walker->progress->latest_ideal_end, ready_time(walker, run->ideal_spans, step));
    *at_start = jb_usage_read();
    run->spans[step].start = at_start->time;
    return true;
}

void jb_emulation_end(struct jb_walker *walker, uint32_t step, const struct jb_usage *at_start)
{
    struct jb_run *run = walker->run;
    struct jb_span *ideal = &run->ideal_spans[step];
    double worked_until = ideal->start + needed_seconds(run, step, at_start);
    unsigned news;
    double due;
    do {
        news = atomic_load(&run->news);
        due = fmax(worked_until, due_time(walker, step, ideal->start));
    } while (!jb_run_is_stopped(run) && !wait_until(run, due, news));
    run->spans[step].end = jb_now();
    ideal->end = walker->progress->latest_ideal_end = fmin(due, run->spans[step].end);
}
