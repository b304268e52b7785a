#include "runtime/control/reference.h"

#include "solver/base/numeric.h"
#include "solver/base/sort.h"

static void find_tails(double *tails, const struct jb_outline *outline)
{
    for (uint32_t k = outline->dag.task_count; k-- > 0;) {
        uint32_t step = outline->dag.order[k];
        JB_EACH_SUCCESSOR (arc, &outline->dag, step)
            tails[step] = jb_max(tails[step], outline->work[arc->task] + tails[arc->task]);
    }
}

void jb_reference_init(struct jb_reference *reference, struct jb_arena *arena,
                       struct jb_program *program, double start, bool is_real)
{
    *reference = (struct jb_reference){
        .replay = {.program = program, .start = start, .is_real = is_real},
        .scale = jb_replay_scale(program),
        .tails = JB_ARRAY(arena, double, program->step_count),
        .finished = JB_ARRAY(arena, struct jb_finished_step, program->step_count),
        .order = JB_ARRAY(arena, struct jb_keyed, program->step_count),
        .spare = JB_ARRAY(arena, struct jb_keyed, program->step_count),
    };
    jb_replay_allocate(&reference->replay, arena);
    arena->failed |= isnan(reference->scale);
    if (!arena->failed)
        find_tails(reference->tails, program->outline);
}

static const struct jb_draw *draw_of(const struct jb_course *course)
{
    return jb_program_draw(course->program, course->program->stays[course->step].first_segment);
}

void jb_reference_finish(struct jb_reference *reference, const struct jb_course *course, double end,
                         double work)
{
    uint32_t place = reference->finished_count++;
    reference->finished[place] =
        (struct jb_finished_step){course->start, end, work, course->step, course->lane};
    reference->order[place] = (struct jb_keyed){course->start, place};
    reference->finished_joules += draw_of(course)->top_watts * work + draw_of(course)->joules;
}

void jb_reference_begin_update(struct jb_reference *reference, struct jb_course course)
{
    jb_sort_keyed(reference->order, reference->spare, reference->finished_count);
    for (uint32_t k = 0; k < reference->finished_count; k++) {
        const struct jb_finished_step *done = &reference->finished[reference->order[k].item];
        course.step = done->step;
        course.lane = done->lane;
        course.start = done->start;
        jb_replay_add(&reference->replay, &course, done->end, done->work);
    }
    reference->finished_count = 0;
    reference->seconds = reference->scale * reference->replay.seconds;
    reference->joules = reference->finished_joules;
}

double jb_reference_add_running(struct jb_reference *reference, const struct jb_course *course,
                                double work)
{
    double seconds = reference->scale * (jb_replay_start_of(&reference->replay, course) + work);
    reference->seconds = jb_max(reference->seconds, seconds);
    reference->joules += draw_of(course)->top_watts * work;
    return seconds;
}
