/* Turns the spans of steps into a task's segments as they happened. */
#include "runtime/report/report.h"
#include "solver/base/numeric.h"

struct search {
    size_t wanted;
    size_t count;
    jb_segment found;
};

struct jb_course jb_report_course(const jb_report *report, uint32_t step, double start)
{
    return (struct jb_course){.program = report->program,
                              .shifts = report->shifts,
                              .suspensions = &report->suspensions,
                              .is_at_top_speed = report->dvfs == JB_DVFS_OFF,
                              .step = step,
                              .lane = jb_lane_taken(report->program, report->moves, step),
                              .start = start};
}

static double seconds_into_run(const jb_report *report, double time)
{
    return jb_running_seconds(&report->suspensions, report->start, time);
}

/* A step has a segment for each speed, none while its clock changes, and at least one. */
static void search_step(struct search *search, const jb_report *report, uint32_t step)
{
    struct jb_span span = jb_report_span(report, report->spans[step]);
    struct jb_course course = jb_report_course(report, step, span.start);
    size_t before = search->count;
    double time = span.start;
    do {
        struct jb_leg leg = jb_course_leg(&course, time);
        jb_segment segment = {seconds_into_run(report, jb_min(time, span.end)),
                              seconds_into_run(report, jb_min(leg.until, span.end)), leg.use.speed,
                              leg.use.mhz, (int)course.lane};
        time = leg.until;
        if (leg.use.rate == 0)
            continue;
        if (search->count > before && segment.speed == search->found.speed &&
            segment.start == search->found.end) {
            search->found.end = segment.end;
        } else {
            if (search->count > search->wanted)
                return;
            search->found = segment;
            search->count++;
        }
    } while (time < span.end || (search->count == before && isfinite(time)));
}

/* Counts the task's segments, but stops at the one of that index. */
static struct search search_task(const jb_report *report, jb_task task, size_t index)
{
    struct search search = {.wanted = index};
    const jb_plan *plan = jb_report_plan(report);
    if (!plan || task >= plan->graph->task_count)
        return search;
    const struct jb_program *program = report->program;
    for (uint32_t s = plan->first_segment[task];
         s < plan->first_segment[task + 1] && search.count <= index;
         s = program->stays[program->step_of[s]].end_segment)
        if (report->spans[program->step_of[s]].end > 0)
            search_step(&search, report, program->step_of[s]);
    return search;
}

size_t jb_report_segment_count(const jb_report *report, jb_task task)
{
    return search_task(report, task, SIZE_MAX).count;
}

int jb_report_segment(const jb_report *report, jb_task task, size_t index, jb_segment *segment,
                      int *cpu)
{
    if (!report || !segment)
        return jb_fail(JB_ERROR_INVALID, "jb_report_segment: an argument is NULL");
    struct search search = search_task(report, task, index);
    if (search.count <= index)
        return jb_fail(JB_ERROR_INVALID, "task %u has no segment %zu in this run", task, index);
    *segment = search.found;
    if (cpu)
        *cpu = report->cpus[search.found.core];
    return 0;
}
