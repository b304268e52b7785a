/* Sums up a run: its time, its energy, and which joules count. */
#include "runtime/report/report.h"
#include "solver/base/numeric.h"

#include <math.h>
#include <stdio.h>

/* The time that the caller takes to wake up is no part of the makespan. */
static void sum_up(jb_report *report, double idle_watts)
{
    const struct jb_program *program = report->program;
    /* Where all steps draw the same power, a call for each would cost as much as timing it did. */
    bool draws_alike =
        report->dvfs == JB_DVFS_OFF && !program->has_own_curves && !report->step_joules;
    double joules = 0;
    double end = report->start;
    for (uint32_t step = 0; step < program->step_count; step++) {
        struct jb_span span = jb_report_span(report, report->spans[step]);
        if (!draws_alike)
            joules += jb_step_joules(report, step);
        else if (span.end != 0)
            joules += program->draws[0].top_watts * (span.end - span.start);
        end = jb_max(end, span.end);
    }
    double charged_end = end;
    if (report->charged_spans != report->spans) {
        charged_end = report->start;
        for (uint32_t step = 0; step < program->step_count; step++)
            charged_end = jb_max(charged_end, report->charged_spans[step].end);
    }
    report->seconds = end - report->start;
    report->modelled_idle_joules = idle_watts * (charged_end - report->start);
    report->modelled_joules = joules + report->modelled_idle_joules;
}

static void add_notes(jb_report *report)
{
    const jb_plan *plan = report->program->plan;
    if (report->dvfs == JB_DVFS_EMULATE)
        jb_report_add_note(report, "speeds were emulated: the joules are modelled for those "
                                   "speeds, and no energy was saved");
    else if (report->dvfs == JB_DVFS_OFF && report->program->slows_a_task)
        jb_report_add_note(report, "frequency control was off: no task was slowed down, and the "
                                   "model's joules are those of top speed");
    if (report->meter && plan->machine->origin != JB_MACHINE_OWN)
        jb_report_add_note(report,
                           "the machine model is not calibrated for this host, so its %.4g J "
                           "count, not the %.4g J that %s measured",
                           report->modelled_joules, report->measured_joules, report->meter);
}

static void take_measurement(jb_report *report, const struct jb_measurement *measurement)
{
    report->measured_joules = report->platform_joules = (double)NAN;
    if (measurement->failure[0])
        jb_report_add_note(report, "energy is modelled, not measured: %s", measurement->failure);
    if (!measurement->source)
        return;
    report->meter = measurement->source;
    report->measured_joules = measurement->joules;
    if (measurement->platform_joules > 0)
        report->platform_joules = measurement->platform_joules;
    snprintf(report->coverage, sizeof report->coverage, "%s", measurement->coverage);
    report->meter_counts =
        report->dvfs != JB_DVFS_EMULATE && report->program->plan->machine->origin == JB_MACHINE_OWN;
}

void jb_report_conclude(jb_report *report, const struct jb_run *run,
                        const struct jb_measurement *measurement)
{
    report->start = run->start;
    report->is_in_ticks = run->counts_ticks;
    if (run->counts_ticks)
        report->tick_scale = jb_tick_scale_since(run->first_mark);
    report->was_steered = jb_run_alerts(run) & JB_ALERT_STEERED;
    report->failed_task = run->failed_task;
    sum_up(report, run->program->plan->machine->idle_watts);
    if (jb_run_is_stopped(run))
        report->seconds = run->end - run->start;
    take_measurement(report, measurement);
    add_notes(report);
    if (run->lost_control)
        jb_report_add_note(report,
                           "memory ran out, so the run was no longer corrected or rebalanced");
}

void jb_report_conclude_simulation(jb_report *report, double idle_watts)
{
    report->failed_task = JB_NO_TASK;
    sum_up(report, idle_watts);
    take_measurement(report, &(struct jb_measurement){0});
    jb_report_add_note(report, "this run was simulated: its times and joules are modelled");
}
