/* Sums up a run: its time, its energy, and which joules count. */
#include "runtime/report/report.h"
#include "solver/base/numeric.h"

#include <math.h>

static double step_joules(const struct jb_run *run, uint32_t step, struct jb_span span)
{
    const struct jb_program *program = run->program;
    const struct jb_stay *stay = &program->stays[step];
    if (run->dvfs == JB_DVFS_OFF) {
        /* All segments on the machine's curve draw alike, and the first is in the cache. */
        const struct jb_draw *draw =
            &program->draws[program->has_own_curves ? stay->first_segment : 0];
        return draw->joules + draw->top_watts * (span.end - span.start);
    }
    double joules = 0;
    for (uint32_t s = stay->first_segment; s < stay->end_segment; s++) {
        struct jb_span part = jb_segment_span(program, s, span);
        joules += program->draws[s].joules;
        joules += program->draws[s].watts * jb_max(part.end - part.start, 0);
    }
    return joules;
}

/* Under emulate a late wake-up is a fault of the emulation, and is not charged to the plan. */
static double model_joules(const struct jb_run *run)
{
    const struct jb_span *spans = run->ideal_spans ? run->ideal_spans : run->spans;
    double joules = 0;
    double end = run->start;
    for (uint32_t step = 0; step < run->program->step_count; step++) {
        if (spans[step].end > 0)
            joules += step_joules(run, step, spans[step]);
        end = jb_max(end, spans[step].end);
    }
    return joules + run->program->plan->machine->idle_watts * (end - run->start);
}

/* The time that the caller takes to wake up is no part of the makespan. */
static double last_end(const struct jb_run *run)
{
    if (run->failed_task != JB_NO_TASK)
        return run->end;
    const struct jb_program *program = run->program;
    double end = run->start;
    for (uint32_t lane = 0; lane < program->lane_count; lane++) {
        uint32_t step = program->first_step[lane + 1];
        while (step > program->first_step[lane] && run->spans[step - 1].end == 0)
            step--;
        if (step > program->first_step[lane])
            end = jb_max(end, run->spans[step - 1].end);
    }
    return end;
}

static bool slows_any_task(const jb_plan *plan)
{
    for (uint32_t s = 0; s < jb_plan_segment_count(plan); s++)
        if (plan->segments[s].speed < 1)
            return true;
    return false;
}

static void add_notes(jb_report *report)
{
    const jb_plan *plan = report->program->plan;
    if (report->dvfs == JB_DVFS_EMULATE)
        jb_report_add_note(report, "speeds were emulated: the joules are modelled for the planned "
                                   "speeds, and no energy was saved");
    else if (report->dvfs == JB_DVFS_OFF && slows_any_task(plan))
        jb_report_add_note(report, "frequency control was off: no task was slowed down, and the "
                                   "model's joules are those of top speed");
    if (report->meter && plan->machine->origin != JB_MACHINE_OWN)
        jb_report_add_note(report,
                           "the machine model is not calibrated for this host, so its %.4g J "
                           "count, not the %.4g J that %s measured",
                           report->modelled_joules, report->measured_joules, report->meter);
}

void jb_report_conclude(jb_report *report, const struct jb_run *run, const char *meter,
                        double measured_joules)
{
    report->start = run->start;
    report->seconds = last_end(run) - run->start;
    report->failed_task = run->failed_task;
    report->modelled_joules = model_joules(run);
    report->meter = meter;
    report->measured_joules = meter ? measured_joules : (double)NAN;
    report->meter_counts = meter && run->dvfs != JB_DVFS_EMULATE &&
                           run->program->plan->machine->origin == JB_MACHINE_OWN;
    add_notes(report);
}
