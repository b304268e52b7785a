/* Sums up a run: its time, its energy, and which joules count. */
#include "runtime/report/report.h"
#include "solver/base/numeric.h"

#include <math.h>
#include <stdio.h>

/* Shares of the work from which a note is due. */
static const double notable_error = 0.05;
static const double notable_sleep = 0.02;

static const double notable_model_error = 0.15;

/* The time that the caller takes to wake up is no part of the makespan. */
static void sum_up(jb_report *report, double idle_watts)
{
    const struct jb_program *program = report->program;
    /* Where all steps draw the same power, a call for each would cost as much as timing it did. */
    bool draws_alike = report->dvfs == JB_DVFS_OFF && !program->has_own_curves &&
                       !report->trace->has_slept && report->suspensions.count == 0;
    struct jb_charge total = {0};
    double end = report->start;
    for (uint32_t step = 0; step < program->step_count; step++) {
        struct jb_span span = jb_report_span(report, report->spans[step]);
        end = jb_max(end, span.end);
        if (draws_alike) {
            total.full_speed_seconds += span.end != 0 ? span.end - span.start : 0;
            continue;
        }
        struct jb_charge charge = jb_step_charge(report, step);
        total.joules += charge.joules;
        total.full_speed_seconds += charge.full_speed_seconds;
        total.full_speed_joules += charge.full_speed_joules;
    }
    if (draws_alike && program->step_count > 0)
        total.joules = total.full_speed_joules =
            program->draws[0].top_watts * total.full_speed_seconds;
    double charged_end = end;
    if (report->charged_spans != report->spans) {
        charged_end = report->start;
        for (uint32_t step = 0; step < program->step_count; step++)
            charged_end = jb_max(charged_end, report->charged_spans[step].end);
    }
    report->total = total;
    report->seconds = jb_running_seconds(&report->suspensions, report->start, end);
    report->suspended_seconds = end - report->start - report->seconds;
    report->idle_watts = idle_watts;
    report->modelled_idle_joules =
        idle_watts * jb_running_seconds(&report->suspensions, report->start, charged_end);
    report->modelled_joules = total.joules + report->modelled_idle_joules;
}

/* The plan's own note tells of costs that were guessed or learned. */
static void note_wrong_costs(jb_report *report)
{
    const jb_plan *plan = report->program->plan;
    double ratio = report->total.full_speed_seconds / report->program->known_seconds;
    if (plan->graph->assumed_count > 0 || !isfinite(ratio) || fabs(ratio - 1) < notable_error)
        return;
    const char *target = isnan(plan->deadline) ? "budget" : "deadline";
    char rest[JB_REPORT_NOTE_SIZE / 2] = "";
    if (plan->goal_is_a_share)
        snprintf(rest, sizeof rest, ", but the %s stays a share of the estimates", target);
    jb_report_add_note(report,
                       "the costs differed from the estimates: the work took %.3g times as long; "
                       "full speed is worked out on the true costs%s",
                       ratio, rest);
}

static void note_sleep(jb_report *report)
{
    double seconds = 0;
    for (uint32_t step = 0; report->trace->has_slept && step < report->program->step_count; step++)
        seconds += jb_step_sleep_seconds(report, step);
    if (seconds > notable_sleep * report->total.full_speed_seconds)
        jb_report_add_note(report,
                           "tasks slept for %.3g s, which the model charges as idle; it does not "
                           "see work that they left to other threads or processes",
                           seconds);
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
    double gain = report->measured_joules / report->modelled_joules;
    if (report->meter_counts && isfinite(gain) && fabs(gain - 1) > notable_model_error)
        jb_report_add_note(report,
                           "%s measured %.2f times the model's joules; full speed's energy is "
                           "scaled from the model, so it is in doubt: calibrate again, or stop "
                           "other programs",
                           report->meter, gain);
    if (report->suspended_seconds > 0)
        jb_report_add_note(report,
                           "the process was stopped for %.3g s, which is left out of the time and "
                           "the energy",
                           report->suspended_seconds);
    note_sleep(report);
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
    if (report->meter_counts && measurement->is_coarse) {
        report->meter_counts = false;
        jb_report_add_note(report,
                           "the run was too short for the %s meter, so the model's joules count",
                           report->meter);
    }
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
    report->stopped_at = run->stopped_at;
    report->trace->has_slept = run->has_slept;
    sum_up(report, run->program->plan->machine->idle_watts);
    if (jb_run_is_stopped(run))
        report->seconds = jb_run_seconds(run, run->end);
    take_measurement(report, measurement);
    add_notes(report);
    if (!jb_run_is_stopped(run) && run->failed_task == JB_NO_TASK)
        note_wrong_costs(report);
    if (run->lost_control)
        jb_report_add_note(report,
                           "memory ran out, so the run was no longer corrected or rebalanced");
}

int jb_report_conclude_simulation(jb_report *report, double idle_watts, const double *delays,
                                  int status)
{
    report->failed_task = JB_NO_TASK;
    jb_report_set_status(report, status);
    sum_up(report, idle_watts);
    take_measurement(report, &(struct jb_measurement){0});
    jb_report_add_note(report, "this run was simulated: its times and joules are modelled");
    if (status)
        return 0;
    note_wrong_costs(report);
    return jb_report_replay_simulation(report, delays);
}
