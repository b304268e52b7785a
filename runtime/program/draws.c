/* Works out the model's power for each segment, so that a report needs only to multiply. */
#include "runtime/program/program.h"
#include "solver/curve/curves.h"

#include <math.h>

/* A curve gives the joules of the whole task, which are spread evenly over its time. */
static struct jb_draw own_draw(const jb_plan *plan, const struct jb_curves *curves, jb_task task)
{
    double shortest = jb_cost_shortest(jb_graph_cost(plan->graph, task));
    double top_joules = jb_curves_joules(curves, task, shortest);
    if (shortest == 0) {
        uint32_t count = plan->first_segment[task + 1] - plan->first_segment[task];
        return (struct jb_draw){.joules = top_joules / count};
    }
    double seconds = 0;
    for (uint32_t s = plan->first_segment[task]; s < plan->first_segment[task + 1]; s++)
        seconds += plan->segments[s].end - plan->segments[s].start;
    seconds = fmax(seconds, shortest);
    return (struct jb_draw){.watts = jb_curves_joules(curves, task, seconds) / seconds,
                            .top_watts = top_joules / shortest};
}

static int fill_own_draws(struct jb_program *program)
{
    const jb_plan *plan = program->plan;
    struct jb_curves curves = {0};
    int status = jb_curves_init(&curves, plan->graph, plan->machine, 0);
    for (jb_task j = 0; status == 0 && j < plan->graph->task_count; j++) {
        if (!jb_graph_cost(plan->graph, j)->own)
            continue;
        struct jb_draw draw = own_draw(plan, &curves, j);
        for (uint32_t s = plan->first_segment[j]; s < plan->first_segment[j + 1]; s++)
            program->draws[s] = draw;
    }
    jb_curves_free(&curves);
    return status;
}

static bool has_one_speed(const jb_plan *plan)
{
    const jb_segment *segments = plan->segments;
    for (uint32_t s = 1; s < jb_plan_segment_count(plan); s++)
        if (segments[s].speed != segments[0].speed || segments[s].mhz != segments[0].mhz)
            return false;
    return true;
}

int jb_program_find_draws(struct jb_program *program)
{
    const jb_plan *plan = program->plan;
    uint32_t count = jb_plan_segment_count(plan);
    program->draws_differ = program->has_own_curves || !has_one_speed(plan);
    if (!program->draws_differ && count > 1)
        count = 1;
    program->draws = JB_ARRAY(&program->arena, struct jb_draw, count);
    if (!program->draws)
        return jb_out_of_memory();
    double top_watts = jb_segment_watts(plan->machine, &(jb_segment){.speed = 1});
    for (uint32_t s = 0; s < count; s++) {
        program->slows_a_task |= plan->segments[s].speed < 1;
        program->draws[s] = (struct jb_draw){
            .watts = jb_segment_watts(plan->machine, &plan->segments[s]), .top_watts = top_watts};
    }
    return program->has_own_curves ? fill_own_draws(program) : 0;
}
