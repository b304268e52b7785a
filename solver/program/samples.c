#include "solver/program/samples.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

/* In units of the spacing. The far ones let a task leave a focus that was misplaced. */
static const double offsets[] = {-12, -4.5, -2, -1, 0, 1, 2, 4.5, 12};
static const double first_spacing = 0.12;
static const double least_spacing = 1e-7;
static const double zoom = 4;

enum {
    SMOOTH_SAMPLES = JB_COUNT(offsets) + 3
};

int jb_samples_init(struct jb_samples *samples, const struct jb_curves *curves)
{
    size_t room = 0;
    for (jb_task j = 0; j < curves->task_count; j++) {
        const struct jb_shape *shape = jb_curves_shape(curves, j);
        room += shape->form == JB_SHAPE_HULL ? shape->vertex_count : SMOOTH_SAMPLES;
    }
    *samples = (struct jb_samples){.task_count = curves->task_count};
    if (room > INT32_MAX)
        return jb_fail(JB_ERROR_MEMORY, "the graph's convex program has too many unknowns");
    samples->capacity = (uint32_t)room;
    samples->first = JB_ARRAY(&samples->arena, uint32_t, curves->task_count + 1);
    samples->points = JB_ARRAY(&samples->arena, struct jb_sample, room);
    samples->focus = JB_ARRAY(&samples->arena, double, curves->task_count);
    samples->spacing = JB_ARRAY(&samples->arena, double, curves->task_count);
    return samples->arena.failed ? jb_out_of_memory() : 0;
}

void jb_samples_take_shortest(struct jb_samples *samples, const struct jb_curves *curves)
{
    for (jb_task j = 0; j < curves->task_count; j++) {
        samples->points[j] = (struct jb_sample){curves->shortest[j], 0};
        samples->first[j + 1] = j + 1;
    }
}

static uint32_t sample_hull(struct jb_sample *points, const struct jb_shape *shape, double scale)
{
    uint32_t count = 0;
    points[count++] = (struct jb_sample){scale * shape->shortest,
                                         scale * jb_shape_joules(shape, shape->shortest)};
    for (uint32_t k = 0; k < shape->vertex_count && scale > 0; k++) {
        const struct jb_vertex *vertex = &shape->vertices[k];
        if (vertex->seconds > shape->shortest && vertex->seconds <= shape->cheapest)
            points[count++] = (struct jb_sample){scale * vertex->seconds, scale * vertex->joules};
    }
    return count;
}

static void refocus(struct jb_samples *samples, jb_task task, double focus)
{
    double *spacing = &samples->spacing[task];
    if (*spacing == 0) {
        *spacing = first_spacing;
    } else {
        double moved = focus == samples->focus[task] ? 0 : fabs(log(focus / samples->focus[task]));
        *spacing = jb_clamp(jb_max(*spacing, moved) / zoom, least_spacing, 1);
    }
    samples->focus[task] = focus;
}

static uint32_t insert(struct jb_sample *points, uint32_t count, double seconds)
{
    uint32_t at = 0;
    while (at < count && points[at].seconds < seconds)
        at++;
    if (at < count && points[at].seconds == seconds)
        return count;
    for (uint32_t k = count; k > at; k--)
        points[k] = points[k - 1];
    points[at].seconds = seconds;
    return count + 1;
}

static uint32_t sample_smooth(struct jb_samples *samples, const struct jb_curves *curves,
                              jb_task task, double feasible)
{
    struct jb_sample *points = samples->points + samples->first[task];
    double shortest = curves->shortest[task];
    double cheapest = jb_curves_cheapest(curves, task);
    double focus = samples->focus[task];
    uint32_t count = insert(points, 0, jb_clamp(feasible, shortest, cheapest));
    for (size_t k = 0; k < JB_COUNT(offsets); k++)
        count =
            insert(points, count,
                   jb_clamp(focus * exp(offsets[k] * samples->spacing[task]), shortest, cheapest));

    /* An end that is very far away would only spoil the scaling. */
    if (shortest > focus / 8)
        count = insert(points, count, shortest);
    if (cheapest < focus * 8)
        count = insert(points, count, cheapest);
    for (uint32_t k = 0; k < count; k++)
        points[k].joules = jb_curves_joules(curves, task, points[k].seconds);
    return count;
}

void jb_samples_take(struct jb_samples *samples, const struct jb_curves *curves,
                     const double *focus, const double *feasible)
{
    for (jb_task j = 0; j < curves->task_count; j++) {
        const struct jb_shape *shape = jb_curves_shape(curves, j);
        uint32_t first = samples->first[j];
        if (shape->form == JB_SHAPE_HULL) {
            samples->first[j + 1] =
                first + sample_hull(samples->points + first, shape, curves->scale[j]);
        } else {
            refocus(samples, j, focus[j]);
            samples->first[j + 1] = first + sample_smooth(samples, curves, j, feasible[j]);
        }
    }
}
