/* The model's joules for a run, and each task's part of the joules that count. */
#include "runtime/report/report.h"

#include <math.h>

double jb_step_joules(const jb_report *report, uint32_t step)
{
    const struct jb_program *program = report->program;
    const struct jb_stay *stay = &program->stays[step];
    struct jb_span span = jb_report_span(report, report->charged_spans[step]);
    if (span.end == 0)
        return 0;
    if (report->step_joules)
        return report->step_joules[step];
    if (report->dvfs == JB_DVFS_OFF) {
        /* All segments on the machine's curve draw alike, and the first is in the cache. */
        const struct jb_draw *draw =
            &program->draws[program->has_own_curves ? stay->first_segment : 0];
        return draw->joules + draw->top_watts * (span.end - span.start);
    }
    struct jb_course course = jb_report_course(report, step, span.start);
    double joules = jb_course_tally(&course, span.start, span.end).joules;
    for (uint32_t s = stay->first_segment; s < stay->end_segment; s++)
        joules += jb_program_draw(program, s)->joules;
    return joules;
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
            joules += jb_step_joules(report, step);
    }
    return apportion(report, joules);
}

double jb_report_idle_apportioned_joules(const jb_report *report)
{
    if (report && report->modelled_joules > 0)
        return apportion(report, report->modelled_idle_joules);
    return jb_report_joules(report);
}
