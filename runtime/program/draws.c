/* Works out the model's power for each segment, so that a report needs only to multiply. */
#include "runtime/program/program.h"
#include "solver/curve/curves.h"

#include <math.h>

/* Of the levels nearest the speed, the one with the segment's frequency, else the thriftiest. */
static double level_watts(const jb_machine *machine, const jb_segment *segment)
{
    const jb_level *best = machine->levels;
    for (const jb_level *level = best + 1; level < machine->levels + machine->level_count;
         level++) {
        bool is_named = segment->mhz > 0 && best->mhz == segment->mhz;
        if (level->speed == best->speed
                ? !is_named
                : fabs(level->speed - segment->speed) < fabs(best->speed - segment->speed))
            best = level;
    }
    return best->watts;
}

static double machine_watts(const jb_machine *machine, const jb_segment *segment)
{
    if (machine->level_count > 0)
        return level_watts(machine, segment);
    return machine->power_law.watts * pow(segment->speed, machine->power_law.alpha);
}

/* A curve gives the joules of the whole task, which are spread evenly over its time. */
static struct jb_draw own_draw(const jb_plan *plan, const struct jb_curves *curves, jb_task task)
{
    double shortest = jb_cost_shortest(&plan->graph->tasks[task].cost);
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

static void fill_draws(struct jb_program *program, const struct jb_curves *curves)
{
    const jb_plan *plan = program->plan;
    double top_watts = machine_watts(plan->machine, &(jb_segment){.speed = 1});
    for (jb_task j = 0; j < plan->graph->task_count; j++) {
        bool is_own = plan->graph->tasks[j].cost.own;
        struct jb_draw draw =
            is_own ? own_draw(plan, curves, j) : (struct jb_draw){.top_watts = top_watts};
        for (uint32_t s = plan->first_segment[j]; s < plan->first_segment[j + 1]; s++) {
            if (!is_own)
                draw.watts = machine_watts(plan->machine, &plan->segments[s]);
            program->draws[s] = draw;
        }
    }
}

static bool has_own_curves(const jb_graph *graph)
{
    for (jb_task j = 0; j < graph->task_count; j++)
        if (graph->tasks[j].cost.own)
            return true;
    return false;
}

int jb_program_find_draws(struct jb_program *program)
{
    const jb_plan *plan = program->plan;
    program->draws = JB_ARRAY(&program->arena, struct jb_draw, jb_plan_segment_count(plan));
    if (!program->draws)
        return jb_out_of_memory();
    struct jb_curves curves = {0};
    program->has_own_curves = has_own_curves(plan->graph);
    int status =
        program->has_own_curves ? jb_curves_init(&curves, plan->graph, plan->machine, 0) : 0;
    if (status == 0)
        fill_draws(program, &curves);
    jb_curves_free(&curves);
    return status;
}
