/* Turns the spans of steps into a task's segments as they happened. */
#include "runtime/report/report.h"

#include <math.h>

/* Speeds change at their planned offsets, and the last one holds until the step ends. */
struct jb_span jb_segment_span(const struct jb_program *program, uint32_t segment,
                               struct jb_span of_step)
{
    const struct jb_stay *stay = &program->stays[program->step_of[segment]];
    const jb_segment *planned = program->plan->segments;
    double origin = planned[stay->first_segment].start;
    struct jb_span span = {of_step.start + (planned[segment].start - origin), of_step.end};
    if (segment + 1 < stay->end_segment)
        span.end = fmin(span.end, of_step.start + (planned[segment].end - origin));
    return span;
}

/* Returns false if the task never came to this segment of the plan. */
static bool find_actual(const jb_report *report, uint32_t segment, jb_segment *actual)
{
    const struct jb_program *program = report->program;
    uint32_t step = program->step_of[segment];
    struct jb_span span = report->spans[step];
    if (span.end == 0)
        return false;

    *actual = program->plan->segments[segment];
    if (report->dvfs == JB_DVFS_OFF) {
        if (segment != program->stays[step].first_segment)
            return false;
        actual->speed = 1;
        actual->mhz = 0;
    } else {
        span = jb_segment_span(program, segment, span);
    }
    actual->start = span.start - report->start;
    actual->end = span.end - report->start;
    return span.end >= span.start;
}

/* Counts the task's segments, but stops at the one of that index and leaves it in `actual`. */
static size_t count_up_to(const jb_report *report, jb_task task, size_t index, jb_segment *actual)
{
    const jb_plan *plan = jb_report_plan(report);
    if (!plan || task >= plan->graph->task_count)
        return 0;
    size_t count = 0;
    for (uint32_t s = plan->first_segment[task];
         s < plan->first_segment[task + 1] && count <= index; s++)
        count += find_actual(report, s, actual);
    return count;
}

size_t jb_report_segment_count(const jb_report *report, jb_task task)
{
    return count_up_to(report, task, SIZE_MAX, &(jb_segment){0});
}

int jb_report_segment(const jb_report *report, jb_task task, size_t index, jb_segment *segment,
                      int *cpu)
{
    if (!report || !segment)
        return jb_fail(JB_ERROR_INVALID, "jb_report_segment: an argument is NULL");
    jb_segment actual = {0};
    if (count_up_to(report, task, index, &actual) <= index)
        return jb_fail(JB_ERROR_INVALID, "task %u has no segment %zu in this run", task, index);
    *segment = actual;
    if (cpu)
        *cpu = report->cpus[actual.core];
    return 0;
}
