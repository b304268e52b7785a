#include "solver/bound/windows.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <stdlib.h>

enum {
    MOST_NEW_HUB_WINDOWS = 4
};

int jb_windows_init(struct jb_windows *windows, const struct jb_dag *dag, const double *shortest,
                    uint32_t cores, struct jb_team *team)
{
    *windows = (struct jb_windows){0};
    int status = jb_frames_find(&windows->frames, &windows->arena, dag, cores);
    if (status)
        return status;
    jb_survey_init(&windows->survey, &windows->arena, dag, windows->frames.position, shortest,
                   cores);
    windows->survey.team = team;
    windows->after = JB_ARRAY(&windows->arena, double, dag->task_count);
    return windows->arena.failed ? jb_out_of_memory() : 0;
}

void jb_windows_free(struct jb_windows *windows)
{
    free(windows->spans);
    jb_arena_free(&windows->arena);
}

static int keep(struct jb_windows *windows, struct jb_span span)
{
    struct jb_span *spans =
        jb_grow(windows->spans, &windows->capacity, windows->span_count + 1, sizeof *spans);
    windows->spans = spans ? spans : windows->spans;
    jb_task *members = JB_ARRAY(&windows->arena, jb_task, span.member_count);
    if (!spans || !members)
        return jb_out_of_memory();
    if (span.member_count > 0)
        jb_survey_members(&windows->survey, &span.window, members);
    span.members = members;
    spans[windows->span_count++] = span;
    return 0;
}

/* Along edges, but for barriers: they lie on the critical path, so their own starts tell. */
static void find_time_after(struct jb_windows *windows, struct jb_timed_point point)
{
    const struct jb_dag *dag = windows->survey.dag;
    for (jb_task j = 0; j < dag->task_count; j++)
        windows->after[j] = 0;
    for (uint32_t f = 0; f < windows->frames.count && windows->frames.items[f].is_stage; f++) {
        struct jb_frame frame = windows->frames.items[f];
        if (frame.from > 0)
            windows->after[dag->order[frame.from - 1]] =
                point.makespan - point.finish[dag->order[frame.from - 1]];
    }
    for (uint32_t k = dag->task_count; k-- > 0;) {
        jb_task j = dag->order[k];
        JB_EACH_SUCCESSOR (arc, dag, j)
            windows->after[j] = jb_max(windows->after[j], windows->after[arc->task]);
        windows->after[j] += point.durations[j];
    }
}

/* How long the window can be without delaying the end. */
static double room_for(const struct jb_windows *windows, struct jb_timed_point point,
                       const struct jb_window *window, bool is_stage)
{
    double opening = window->from == JB_NO_TASK ? 0 : point.finish[window->from];
    if (window->to == JB_NO_TASK)
        return point.makespan - opening;
    return is_stage ? point.finish[window->to] - point.durations[window->to] - opening
                    : point.makespan - windows->after[window->to] - opening;
}

int jb_windows_add_broken(struct jb_windows *windows, struct jb_timed_point point, double tolerance,
                          struct jb_effort *effort)
{
    struct jb_survey *survey = &windows->survey;
    find_time_after(windows, point);
    survey->steps = 0;
    int hub_windows = 0;
    int status = 0;
    for (uint32_t f = 0; status == 0 && f < windows->frames.count; f++) {
        struct jb_frame frame = windows->frames.items[f];
        if (jb_effort_stopped(effort) ||
            (!frame.is_stage &&
             (hub_windows >= MOST_NEW_HUB_WINDOWS || survey->steps > effort->search_steps / 16)))
            break;
        jb_survey_frame(survey, frame);
        struct jb_span spans[2];
        double lengths[2] = {jb_survey_load(survey, point.durations, &spans[0]),
                             jb_survey_rounds(survey, &spans[1])};
        for (int k = 0; status == 0 && k < 2; k++) {
            if (lengths[k] > 0 && lengths[k] * (1 - tolerance) >
                                      room_for(windows, point, &spans[k].window, frame.is_stage)) {
                status = keep(windows, spans[k]);
                hub_windows += !frame.is_stage;
            }
        }
    }
    effort->spent += survey->steps;
    return status;
}
