#include "solver/curve/curves.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <stdlib.h>
#include <string.h>

enum {
    RECENT_SHAPES = 256
};

struct builder {
    struct jb_curves *curves;
    const jb_machine *machine;
    size_t capacity;
    uint32_t recent[RECENT_SHAPES]; /* by memory-bound share; a miss only costs a second copy */
};

static int add_shape(struct builder *builder, const struct jb_cost *cost, uint32_t *index)
{
    struct jb_curves *curves = builder->curves;
    struct jb_shape *shapes =
        jb_grow(curves->shapes, &builder->capacity, curves->shape_count + 1, sizeof *shapes);
    if (!shapes)
        return jb_out_of_memory();
    curves->shapes = shapes;
    *index = curves->shape_count++;
    return jb_shape_init(&shapes[*index], &curves->arena, cost, builder->machine);
}

static int share_shape(struct builder *builder, const struct jb_cost *cost, uint32_t *index)
{
    uint64_t bits;
    memcpy(&bits, &cost->memory_bound, sizeof bits);
    uint32_t *slot = &builder->recent[jb_random_below(&bits, RECENT_SHAPES)];
    if (*slot < builder->curves->shape_count) {
        const struct jb_shape *shape = &builder->curves->shapes[*slot];
        *index = *slot;
        if (!shape->own && shape->shortest == 1 && shape->memory_bound == cost->memory_bound)
            return 0;
    }
    int status = add_shape(builder, cost, index);
    *slot = *index;
    return status;
}

static int add_task(struct builder *builder, jb_task task, const struct jb_cost *cost,
                    double min_duration)
{
    struct jb_curves *curves = builder->curves;
    double scale = cost->own ? 1 : cost->seconds;
    bool is_held_back = jb_cost_shortest(cost) < min_duration;
    int status = cost->own || is_held_back ? add_shape(builder, cost, &curves->shape_of[task])
                                           : share_shape(builder, cost, &curves->shape_of[task]);
    if (status)
        return status;
    struct jb_shape *shape = &curves->shapes[curves->shape_of[task]];
    if (is_held_back && (scale == 0 || !jb_shape_hold_back(shape, min_duration / scale)))
        return jb_fail(JB_ERROR_INVALID, "it cannot be slowed to the %g s that rho or ratio asks",
                       min_duration);
    curves->scale[task] = scale;
    curves->shortest[task] = scale * shape->shortest;
    return 0;
}

static void repeat_task(struct jb_curves *curves, jb_task task)
{
    curves->shape_of[task] = curves->shape_of[task - 1];
    curves->scale[task] = curves->scale[task - 1];
    curves->shortest[task] = curves->shortest[task - 1];
}

static void summarise(struct jb_curves *curves)
{
    curves->has_top_speed = curves->has_cheapest = curves->is_piecewise = true;
    for (uint32_t s = 0; s < curves->shape_count; s++) {
        struct jb_shape *shape = &curves->shapes[s];
        if (shape->size == 0)
            continue;
        shape->fastest_joules = jb_shape_joules(shape, shape->shortest);
        curves->top_joules += shape->size * shape->top_joules;
        curves->least_joules += shape->size * jb_shape_joules(shape, shape->cheapest);
        curves->has_top_speed &= isfinite(shape->top_joules);
        curves->has_cheapest &= isfinite(shape->cheapest);
        curves->is_piecewise &= shape->form == JB_SHAPE_HULL || shape->shortest == shape->cheapest;
    }
}

int jb_curves_init(struct jb_curves *curves, const jb_graph *graph, const jb_machine *machine,
                   double min_duration)
{
    *curves = (struct jb_curves){.task_count = graph->task_count};
    curves->shape_of = JB_ARRAY(&curves->arena, uint32_t, graph->task_count);
    curves->scale = JB_ARRAY(&curves->arena, double, graph->task_count);
    curves->shortest = JB_ARRAY(&curves->arena, double, graph->task_count);
    if (curves->arena.failed)
        return jb_out_of_memory();

    struct builder builder = {.curves = curves, .machine = machine};
    for (jb_task j = 0; j < graph->task_count; j++) {
        int status = 0;
        if (j > 0 && graph->tasks[j].profile == graph->tasks[j - 1].profile)
            repeat_task(curves, j);
        else
            status = add_task(&builder, j, jb_graph_cost(graph, j), min_duration);
        if (status)
            return jb_fail(status, "task \"%.200s\": %s", JB_TASK_ID(graph, j), jb_last_error());
        curves->shapes[curves->shape_of[j]].size += curves->scale[j];
    }
    summarise(curves);
    return 0;
}

void jb_curves_free(struct jb_curves *curves)
{
    jb_arena_free(&curves->arena);
    free(curves->shapes);
    curves->shapes = NULL;
}

void jb_curves_lend_team(struct jb_curves *curves, struct jb_team *team)
{
    for (uint32_t s = 0; s < curves->shape_count; s++)
        if (curves->shapes[s].form == JB_SHAPE_CALLBACK)
            return;
    curves->team = team;
}

struct point {
    const struct jb_curves *curves;
    const double *durations;
};

static double joules_of_part(void *arg, struct jb_part part)
{
    const struct point *point = arg;
    double total = 0;
    for (jb_task j = part.first; j < part.end; j++)
        total += jb_curves_joules(point->curves, j, point->durations[j]);
    return total;
}

double jb_curves_total_joules(const struct jb_curves *curves, const double *durations)
{
    return jb_team_run(curves->team, (struct jb_loop){.count = curves->task_count,
                                                      .sum = joules_of_part,
                                                      .arg = &(struct point){curves, durations}});
}
