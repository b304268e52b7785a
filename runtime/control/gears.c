/* How tasks fare at the speeds of a clock. */
#include "runtime/control/outline.h"
#include "solver/base/numeric.h"
#include "solver/clocks/gear.h"
#include "solver/curve/phases.h"

enum {
    CALLBACK_SAMPLES = 48
};

static const double longest_sampled_stretch = 64;

static int sample_callback(struct jb_shape *shape, struct jb_arena *arena)
{
    double longest = jb_min(shape->cheapest, longest_sampled_stretch * shape->shortest);
    uint32_t count = longest > shape->shortest ? CALLBACK_SAMPLES : 1;
    struct jb_vertex *vertices = JB_ARRAY(arena, struct jb_vertex, count);
    if (!vertices)
        return jb_out_of_memory();
    for (uint32_t k = 0; k < count; k++) {
        double stretch = pow(longest / shape->shortest, k / (CALLBACK_SAMPLES - 1.0));
        vertices[k].seconds = jb_min(longest, shape->shortest * stretch);
        vertices[k].joules = jb_shape_joules(shape, vertices[k].seconds);
    }
    shape->form = JB_SHAPE_HULL;
    shape->vertices = vertices;
    shape->vertex_count = count;
    shape->cheapest = longest;
    return 0;
}

int jb_sampled_curves_init(struct jb_curves *curves, const jb_graph *graph,
                           const jb_machine *machine)
{
    int status = jb_curves_init(curves, graph, machine, 0);
    for (uint32_t s = 0; status == 0 && s < curves->shape_count; s++)
        if (curves->shapes[s].form == JB_SHAPE_CALLBACK)
            status = sample_callback(&curves->shapes[s], &curves->arena);
    return status;
}

static double rate_at(double memory_bound, double speed)
{
    return speed == 1 || memory_bound == 1 ? 1 : 1 / (memory_bound + (1 - memory_bound) / speed);
}

/* The slowest speed of the machine that is not below `speed`. */
static double machine_speed(const jb_machine *machine, double speed)
{
    if (machine->level_count == 0)
        return jb_clamp(speed, machine->power_law.min_speed, 1);
    const jb_level *level = machine->levels;
    while (level->speed < speed && level + 1 < machine->levels + machine->level_count)
        level++;
    return level->speed;
}

static struct jb_gear_use use_of_own_curve(const struct jb_shape *shape, double speed)
{
    if (shape->shortest == 0)
        return (struct jb_gear_use){.speed = speed, .rate = 1};
    double seconds = jb_clamp(shape->shortest / speed, shape->shortest, shape->cheapest);
    double own_speed = shape->shortest / seconds;
    if (shape->form == JB_SHAPE_HULL && shape->vertices[0].speed > 0) {
        const struct jb_vertex *nearest = shape->vertices;
        for (uint32_t k = 1; k < shape->vertex_count; k++)
            if (fabs(shape->vertices[k].speed - speed) < fabs(nearest->speed - speed))
                nearest = &shape->vertices[k];
        seconds = nearest->seconds;
        own_speed = nearest->speed;
    }
    return (struct jb_gear_use){own_speed, 0, jb_shape_joules(shape, seconds) / seconds,
                                shape->shortest / seconds};
}

struct jb_gear_use jb_use_of_speed(const struct jb_curves *curves, const jb_machine *machine,
                                   jb_task task, double speed)
{
    if (speed == 0)
        return (struct jb_gear_use){0};
    const struct jb_shape *shape = jb_curves_shape(curves, task);
    if (shape->own)
        return use_of_own_curve(shape, speed);
    struct jb_gear gear = jb_gear_at(machine, machine_speed(machine, speed));
    return (struct jb_gear_use){gear.speed, gear.mhz, gear.watts,
                                rate_at(shape->memory_bound, gear.speed)};
}

struct jb_gear_use jb_use_of_frequency(const struct jb_program *program, jb_task task, double speed,
                                       double mhz)
{
    const struct jb_cost *cost = jb_graph_cost(program->plan->graph, task);
    if (!cost->own)
        return (struct jb_gear_use){speed, mhz,
                                    jb_machine_watts_at_speed(program->plan->machine, speed),
                                    rate_at(cost->memory_bound, speed)};
    struct jb_gear_use use =
        use_of_own_curve(jb_curves_shape(&program->outline->curves, task), speed);
    return (struct jb_gear_use){speed, mhz, use.watts, use.rate};
}

struct jb_gear_use jb_use_of_segment(const struct jb_program *program, uint32_t segment)
{
    const jb_plan *plan = program->plan;
    const jb_segment *planned = &plan->segments[segment];
    jb_task task = program->stays[program->step_of[segment]].task;
    const struct jb_cost *cost = jb_graph_cost(plan->graph, task);
    struct jb_gear_use use = {planned->speed, planned->mhz,
                              jb_program_draw(program, segment)->watts,
                              rate_at(cost->memory_bound, planned->speed)};
    if (cost->own) {
        /* Like its joules, the work of a task with its own curve is spread evenly. */
        double seconds = 0;
        for (uint32_t s = plan->first_segment[task]; s < plan->first_segment[task + 1]; s++)
            seconds += plan->segments[s].end - plan->segments[s].start;
        use.rate = seconds > 0 && cost->own->min_seconds > 0 ? cost->own->min_seconds / seconds : 1;
    }
    return use;
}

double jb_speed_at_price(const struct jb_curves *curves, jb_task task, double watts)
{
    double seconds = jb_shape_best_seconds(jb_curves_shape(curves, task), watts);
    struct jb_phase phases[JB_MAX_PHASES];
    jb_phases_of(phases, curves, task, curves->scale[task] * seconds);
    return phases[0].speed;
}
