#include "runtime/dispatch/walker.h"

#include "runtime/dispatch/emulation.h"
#include "runtime/speeds/pacer.h"

/* Asking the kernel takes about a microsecond, which a shorter step would feel. */
static const double long_step_seconds = 200e-6;
static const double least_ticks_per_second = 1e9;

void jb_walker_note_waking(struct jb_walker *walker)
{
    const struct jb_run *run = walker->run;
    walker->long_step = JB_INFINITY;
    if (!run->sleep_seconds)
        return;
    walker->long_step = long_step_seconds * (run->counts_ticks ? least_ticks_per_second : 1);
    walker->usage = jb_usage_read();
}

/* The CPU time may include that of short steps before, so this errs towards busy. */
void jb_walker_note_sleep(struct jb_walker *walker, uint32_t step, double span)
{
    struct jb_run *run = walker->run;
    struct jb_usage before = walker->usage;
    walker->usage = jb_usage_read();
    if (walker->usage.sleeps == before.sleeps || run->program->steps[step].preempted)
        return;
    double seconds = span;
    if (run->counts_ticks)
        seconds *= jb_tick_scale_since(run->first_mark).tick_seconds;
    seconds -= walker->usage.cpu_seconds - before.cpu_seconds;
    if (seconds > 0) {
        run->sleep_seconds[step] = (float)seconds;
        run->has_slept = true;
    }
}

static void count_one(atomic_uint *count)
{
    atomic_store_explicit(count, atomic_load_explicit(count, memory_order_relaxed) + 1,
                          memory_order_release);
}

void jb_walker_show_start(struct jb_walker *walker, uint32_t step)
{
    struct jb_progress *progress = walker->progress;
    if (!walker->run->trail)
        return;
    bool is_first = atomic_load_explicit(&progress->events, memory_order_relaxed) == 0;
    *(is_first ? &progress->first_step : &walker->run->trail[progress->latest_step]) = step;
    progress->latest_step = step;
    count_one(&progress->events);
}

static void take_paced_step(struct jb_walker *walker, uint32_t step)
{
    struct jb_run *run = walker->run;
    const struct jb_stay *stay = &run->program->stays[step];
    jb_pacer_begin(run->pacer, (int)walker->lane, stay->first_segment, stay->end_segment);
    walker->time = 0; /* the change of clock is no part of the task */
    if (run->spans)
        jb_walker_take_timed_step(walker, step);
    else
        jb_do_work(run, step);
    if (stay->end_segment - stay->first_segment > 1)
        jb_pacer_end(run->pacer, (int)walker->lane);
}

static bool take_emulated_step(struct jb_walker *walker, uint32_t step)
{
    struct jb_usage at_start;
    if (!jb_emulation_begin(walker, step, &at_start))
        return false;
    jb_walker_show_start(walker, step);
    jb_do_work(walker->run, step);
    jb_emulation_end(walker, step, &at_start);
    return true;
}

/* A failure is noted before its step is published, so no successor misses it. */
static bool is_skipped(struct jb_run *run, uint32_t step)
{
    if (!(jb_run_alerts(run) & JB_ALERT_FAILURE) || !run->is_lost)
        return false;
    jb_task task = run->program->stays[step].task;
    JB_EACH_PREDECESSOR (arc, &run->program->plan->graph->dag, task)
        if (run->is_lost[arc->task])
            return run->is_lost[task] = true;
    return false;
}

void jb_walker_take_step(struct jb_walker *walker, uint32_t step)
{
    struct jb_run *run = walker->run;
    if (is_skipped(run, step))
        jb_walker_show_start(walker, step);
    else if (run->dvfs == JB_DVFS_CPUFREQ)
        take_paced_step(walker, step);
    else if (run->dvfs == JB_DVFS_OFF && run->spans)
        jb_walker_take_timed_step(walker, step);
    else if (run->dvfs == JB_DVFS_OFF)
        jb_do_work(run, step);
    else if (!take_emulated_step(walker, step))
        return;
    if (run->trail)
        count_one(&walker->progress->events);
}
