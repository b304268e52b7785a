#include "runtime/dispatch/emulation.h"

#include "runtime/clock.h"
#include "runtime/speeds/speeds.h"

#include <math.h>
#include <sys/resource.h>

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

static struct jb_usage read_usage(void)
{
    struct timespec cpu = {0};
    struct rusage usage = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &cpu);
    getrusage(RUSAGE_THREAD, &usage);
    return (struct jb_usage){(double)cpu.tv_sec + 1e-9 * (double)cpu.tv_nsec, usage.ru_nvcsw};
}

/* A task that never slept needed only its CPU time; the rest went to other threads. */
static double needed_seconds(double elapsed, const struct jb_usage *at_start)
{
    struct jb_usage now = read_usage();
    return now.sleeps == at_start->sleeps ? fmin(elapsed, now.cpu_seconds - at_start->cpu_seconds)
                                          : elapsed;
}

bool jb_emulation_begin(struct jb_run *run, uint32_t step, struct jb_usage *at_start)
{
    wait_until(run, ready_time(run, run->spans, step));
    if (jb_run_is_stopped(run))
        return false;
    run->ideal_spans[step].start = ready_time(run, run->ideal_spans, step);
    *at_start = read_usage();
    run->spans[step].start = jb_now();
    return true;
}

void jb_emulation_end(struct jb_run *run, uint32_t step, const struct jb_usage *at_start)
{
    const struct jb_stay *stay = &run->program->stays[step];
    double worked = needed_seconds(jb_now() - run->spans[step].start, at_start);
    double planned = 0;
    for (uint32_t s = stay->first_segment; s < stay->end_segment; s++)
        planned += jb_speeds_read(run->speeds, s).seconds;

    struct jb_span *ideal = &run->ideal_spans[step];
    double due = ideal->start + fmax(planned, worked);
    run->spans[step].end = wait_until(run, due);
    ideal->end = fmin(due, run->spans[step].end);
}
