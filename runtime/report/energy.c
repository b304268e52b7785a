/* The model's joules for a run, and each task's part of the joules that count. */
#include "runtime/report/report.h"

#include <math.h>

/* The worker cannot tell a task's sleep from a stop of the whole process. */
double jb_step_sleep_seconds(const jb_report *report, uint32_t step)
{
    if (!report->trace->has_slept)
        return 0;
    struct jb_span span = jb_report_span(report, report->spans[step]);
    double running = jb_running_seconds(&report->suspensions, span.start, span.end);
    double suspended = span.end - span.start - running;
    return jb_clamp((double)report->trace->sleep_seconds[step] - suspended, 0, running);
}

/* A sleeping task draws nothing, and would sleep as long at any speed. */
struct jb_charge jb_step_charge(const jb_report *report, uint32_t step)
{
    const struct jb_program *program = report->program;
    const struct jb_stay *stay = &program->stays[step];
    struct jb_span span = jb_report_span(report, report->charged_spans[step]);
    if (span.end == 0)
        return (struct jb_charge){0};
    if (report->true_charges)
        return report->true_charges[step];
    struct jb_course course = jb_report_course(report, step, span.start);
    struct jb_tally tally = jb_course_tally(&course, span.start, span.end);
    double asleep = jb_step_sleep_seconds(report, step);
    double busy_share =
        asleep > 0 ? 1 - asleep / jb_running_seconds(course.suspensions, span.start, span.end) : 1;
    double instant_joules = 0;
    for (uint32_t s = stay->first_segment; s < stay->end_segment; s++)
        instant_joules += jb_program_draw(program, s)->joules;
    double top_watts = jb_program_draw(program, stay->first_segment)->top_watts;
    return (struct jb_charge){instant_joules + busy_share * tally.joules,
                              asleep + busy_share * tally.work,
                              instant_joules + busy_share * tally.work * top_watts};
}

/* No meter sees one task, so the whole is shared out as the model would share it. */
static double apportion(const jb_report *report, double modelled)
{
    return modelled > 0 ? modelled * (jb_report_joules(report) / report->modelled_joules) : 0;
}

double jb_report_task_apportioned_joules(const jb_report *report, jb_task task)
{
    const jb_plan *plan = jb_report_plan(report);
    if (!plan || task >= plan->graph->task_count)
        return (double)NAN;
    double joules = 0;
    for (uint32_t s = plan->first_segment[task]; s < plan->first_segment[task + 1]; s++) {
        uint32_t step = report->program->step_of[s];
        if (report->program->stays[step].first_segment == s)
            joules += jb_step_charge(report, step).joules;
    }
    return apportion(report, joules);
}

double jb_report_idle_apportioned_joules(const jb_report *report)
{
    if (report && report->modelled_joules > 0)
        return apportion(report, report->modelled_idle_joules);
    return jb_report_joules(report);
}
