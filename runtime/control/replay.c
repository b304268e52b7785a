#include "runtime/control/replay.h"

#include "solver/base/numeric.h"

void jb_replay_allocate(struct jb_replay *replay, struct jb_arena *arena)
{
    replay->steps = JB_ARRAY(arena, struct jb_replay_mark, replay->program->step_count);
    replay->lanes = JB_ARRAY(arena, struct jb_replay_mark, replay->program->lane_count);
}

static void wait_for(struct jb_replay_mark *ready, struct jb_replay_mark before, double delay)
{
    ready->time = jb_max(ready->time, before.time);
    ready->seconds = jb_max(ready->seconds, before.seconds + delay);
}

/* A wait in which the lane's clock changed is put down to that, and full speed spares it. */
static double dispatch_seconds(const struct jb_course *course, double ready_time)
{
    struct jb_setting setting = jb_course_setting(course, ready_time);
    if (ready_time >= course->start || (setting.speed > 0 && setting.until <= course->start))
        return 0;
    return jb_running_seconds(course->suspensions, ready_time, course->start);
}

double jb_replay_start_of(const struct jb_replay *replay, const struct jb_course *course)
{
    const struct jb_program *program = replay->program;
    const struct jb_dag *dag = &program->plan->graph->dag;
    const struct jb_stay *stay = &program->stays[course->step];
    struct jb_replay_mark ready = {.time = replay->start};
    wait_for(&ready, replay->lanes[course->lane], 0);
    if (!jb_stay_is_first(program->plan, stay)) {
        wait_for(&ready, replay->steps[program->step_of[stay->first_segment - 1]], 0);
    } else {
        JB_EACH_PREDECESSOR (arc, dag, stay->task) {
            struct jb_replay_mark before = replay->steps[jb_program_last_step(program, arc->task)];
            double delay = replay->delays ? replay->delays[arc->edge] : jb_arc_delay(dag, arc);
            wait_for(&ready, before, replay->is_real || before.lane == course->lane ? 0 : delay);
        }
    }
    return ready.seconds + (replay->is_real ? dispatch_seconds(course, ready.time) : 0);
}

void jb_replay_add(struct jb_replay *replay, const struct jb_course *course, double end,
                   double work)
{
    struct jb_replay_mark mark = {end, jb_replay_start_of(replay, course) + work, course->lane};
    replay->steps[course->step] = replay->lanes[course->lane] = mark;
    replay->seconds = jb_max(replay->seconds, mark.seconds);
}

double jb_replay_as_planned(const struct jb_program *program, const double *work,
                            const double *delays)
{
    struct jb_arena arena = {0};
    struct jb_replay replay = {.program = program, .delays = delays};
    jb_replay_allocate(&replay, &arena);
    uint32_t *by_rank = JB_ARRAY(&arena, uint32_t, program->step_count);
    for (uint32_t step = 0; !arena.failed && step < program->step_count; step++)
        by_rank[program->stays[step].rank] = step;
    for (uint32_t rank = 0; !arena.failed && rank < program->step_count; rank++) {
        uint32_t step = by_rank[rank];
        jb_replay_add(&replay, &(struct jb_course){.step = step, .lane = program->stays[step].lane},
                      0, work ? work[step] : jb_step_estimate(program, step));
    }
    double seconds = arena.failed ? (double)NAN : replay.seconds;
    jb_arena_free(&arena);
    return seconds;
}

/* Guesses say nothing of which order is the better. */
double jb_replay_scale(struct jb_program *program)
{
    if (program->is_guessed || !(program->plan->full_speed_makespan > 0))
        return 1;
    if (!(program->replay_scale > 0)) {
        double seconds = jb_replay_as_planned(program, NULL, NULL);
        program->replay_scale = seconds == 0 ? 1 : program->plan->full_speed_makespan / seconds;
    }
    return program->replay_scale;
}
