/* A small step along a curve, for methods that take many. */
#ifndef JB_SOLVER_CURVE_APPROACH_H
#define JB_SOLVER_CURVE_APPROACH_H

#include "solver/base/numeric.h"
#include "solver/curve/shape.h"

static inline double jb_pull(double saving, double watts)
{
    return (saving - watts) / (fabs(saving) + watts);
}

/* Stops at each vertex, which is the place to be for a whole range of `watts`. */
static inline jb_point jb_approach_on_hull(const struct jb_shape *shape, uint32_t *vertex,
                                           double seconds, double watts, double reach)
{
    const double slip = 1 + 1e-12;
    const struct jb_vertex *at = shape->vertices + *vertex;
    const struct jb_vertex *before = at - (*vertex > 0);
    uint32_t k =
        *vertex - ((*vertex > 0) & (seconds <= at->seconds * slip) & (before->saving < watts));
    at = shape->vertices + k;
    bool has_next = k + 1 < shape->vertex_count;
    const struct jb_vertex *next = at + has_next;
    seconds = jb_clamp(seconds * (1 + reach * jb_pull(at->saving, watts)),
                       jb_max(at->seconds, shape->shortest), next->seconds);
    *vertex = k + (has_next & (seconds * slip >= next->seconds));
    return (jb_point){seconds, at->joules - at->saving * (seconds - at->seconds), 0};
}

/*
 * Moves `seconds` by at most the share `reach`, towards where a second more saves `watts`. On a
 * hull, `vertex` is jb_shape_vertex_before(seconds), and is kept so to spare the search.
 */
static inline jb_point jb_approach(const struct jb_shape *shape, uint32_t *vertex, double seconds,
                                   double watts, double reach)
{
    if (shape->form == JB_SHAPE_HULL)
        return jb_approach_on_hull(shape, vertex, seconds, watts, reach);
    double pull = jb_pull(jb_shape_saving(shape, seconds), watts);
    seconds = jb_clamp(seconds * (1 + 0.7 * reach * pull), shape->shortest, shape->cheapest);
    return (jb_point){seconds, jb_shape_joules(shape, seconds), 0};
}

#endif
