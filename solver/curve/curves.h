/* The energy curve of every task of a graph on one machine. */
#ifndef JB_SOLVER_CURVE_CURVES_H
#define JB_SOLVER_CURVE_CURVES_H

#include "solver/base/team.h"
#include "solver/curve/shape.h"
#include "solver/model/graph.h"

/* Task j lasts scale[j] * d for scale[j] * joules(d), where d is a duration of its shape. */
struct jb_curves {
    uint32_t task_count;
    uint32_t shape_count;
    struct jb_shape *shapes;
    uint32_t *shape_of;
    double *scale;
    double *shortest;
    double least_joules; /* of all tasks; a limit that is never reached unless `has_cheapest` */
    double top_joules;
    bool has_top_speed; /* of every task */
    bool has_cheapest;
    bool is_piecewise;    /* every task that has a choice chooses along a hull */
    struct jb_team *team; /* for loops that evaluate the curves */
    struct jb_arena arena;
};

/* Borrows from `graph` and `machine`. No task may be shorter than `min_duration`. */
int jb_curves_init(struct jb_curves *curves, const jb_graph *graph, const jb_machine *machine,
                   double min_duration);
void jb_curves_free(struct jb_curves *curves);

/* Has no effect if a curve is a user's callback, which need not be safe on other threads. */
void jb_curves_lend_team(struct jb_curves *curves, struct jb_team *team);

static inline const struct jb_shape *jb_curves_shape(const struct jb_curves *curves, jb_task task)
{
    return &curves->shapes[curves->shape_of[task]];
}

/* No task gains from lasting longer than this. */
static inline double jb_curves_cheapest(const struct jb_curves *curves, jb_task task)
{
    double scale = curves->scale[task];
    return scale > 0 ? scale * jb_curves_shape(curves, task)->cheapest : 0;
}

static inline double jb_curves_joules(const struct jb_curves *curves, jb_task task, double seconds)
{
    double scale = curves->scale[task];
    const struct jb_shape *shape = jb_curves_shape(curves, task);
    if (scale == 0)
        return 0;
    if (shape->form == JB_SHAPE_HULL)
        return scale * jb_hull_joules(shape, seconds / scale);
    return scale * (seconds == curves->shortest[task] ? shape->fastest_joules
                                                      : jb_shape_joules(shape, seconds / scale));
}

double jb_curves_total_joules(const struct jb_curves *curves, const double *durations);

#endif
