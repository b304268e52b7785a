/* Finds what each step waits for: at most one step of each other lane, and nothing twice. */
#include "runtime/program/program.h"

/* The latest wait that was written for a lane. */
struct latest {
    bool exists;
    uint32_t index;
};

struct finder {
    struct jb_program *program;
    struct latest *latest; /* by awaited lane */
    uint32_t lane;
    uint32_t first_of_step;
    uint32_t count;
};

static void require_step(struct finder *finder, uint32_t step)
{
    struct jb_program *program = finder->program;
    uint32_t lane = program->stays[step].lane;
    if (lane == finder->lane)
        return;
    struct latest *latest = &finder->latest[lane];
    if (latest->exists && latest->index >= program->first_wait[finder->lane]) {
        struct jb_wait *earlier = &program->waits[latest->index];
        if (earlier->step >= step)
            return;
        if (latest->index >= finder->first_of_step) {
            earlier->step = step;
            return;
        }
    }
    *latest = (struct latest){true, finder->count};
    program->waits[finder->count++] = (struct jb_wait){lane, step};
}

static void find_waits_of_step(struct finder *finder, uint32_t step)
{
    struct jb_program *program = finder->program;
    const struct jb_stay *stay = &program->stays[step];
    finder->first_of_step = finder->count;
    if (jb_stay_is_first(program->plan, stay)) {
        JB_EACH_PREDECESSOR (arc, &program->plan->graph->dag, stay->task)
            require_step(finder, jb_program_last_step(program, arc->task));
    } else {
        require_step(finder, program->step_of[stay->first_segment - 1]);
    }
    program->steps[step].wait_count = finder->count - finder->first_of_step;
}

int jb_program_find_waits(struct jb_program *program)
{
    const jb_graph *graph = program->plan->graph;
    size_t most = (size_t)graph->edges.count + program->step_count - graph->task_count;
    program->first_wait = JB_ARRAY(&program->arena, uint32_t, program->lane_count + 1);
    program->waits = JB_ARRAY(&program->arena, struct jb_wait, most);
    struct jb_arena scratch = {0};
    struct finder finder = {.program = program,
                            .latest = JB_ARRAY(&scratch, struct latest, program->lane_count)};
    int status = scratch.failed || program->arena.failed ? jb_out_of_memory() : 0;

    for (uint32_t lane = 0; status == 0 && lane < program->lane_count; lane++) {
        finder.lane = lane;
        for (uint32_t step = program->first_step[lane]; step < program->first_step[lane + 1];
             step++)
            find_waits_of_step(&finder, step);
        program->first_wait[lane + 1] = finder.count;
    }
    for (uint32_t k = 0; k < finder.count; k++)
        program->steps[program->waits[k].step].awaited = true;
    jb_arena_free(&scratch);
    return status;
}
