/* Energy as a convex function of duration. Tasks that differ only in size share one shape. */
#ifndef JB_SOLVER_CURVE_SHAPE_H
#define JB_SOLVER_CURVE_SHAPE_H

#include "solver/base/numeric.h"
#include "solver/model/cost.h"
#include "solver/model/machine.h"

#include <float.h>

struct jb_vertex {
    double seconds;
    double joules;
    double speed; /* 0 if the speed follows from the duration */
    double mhz;
    double saving; /* joules for each second on the way to the next; 0 at the last */
};

enum jb_shape_form {
    JB_SHAPE_HULL,        /* the machine's levels, or the task's points */
    JB_SHAPE_MACHINE_LAW, /* one second of work under the machine's power law */
    JB_SHAPE_TASK_LAW,
    JB_SHAPE_CALLBACK
};

struct jb_shape {
    enum jb_shape_form form;
    uint32_t vertex_count;
    const struct jb_vertex *vertices; /* the lower convex hull, by rising duration */
    const jb_power_law *law;
    const struct jb_own_curve *own;
    double memory_bound;
    double shortest;       /* 0 without a top speed */
    double cheapest;       /* the shortest duration of least energy; may be infinite */
    double top_joules;     /* at top speed, which a wholly memory-bound task has no use for */
    double fastest_joules; /* at `shortest` */
    double size;           /* the summed scales of its tasks */
};

/* The vertices belong to `arena`. A shape of JB_COST_SECONDS is for one second. */
int jb_shape_init(struct jb_shape *shape, struct jb_arena *arena, const struct jb_cost *cost,
                  const jb_machine *machine);

/* Rules out durations below `seconds`. False if that leaves none. */
bool jb_shape_hold_back(struct jb_shape *shape, double seconds);

double jb_shape_joules(const struct jb_shape *shape, double seconds);

/* The joules that a second more saves, on a curve that is not a hull. */
double jb_shape_saving(const struct jb_shape *shape, double seconds);

/* The duration with the least joules + watts * duration. `watts` may be 0 or infinite. */
double jb_shape_best_seconds(const struct jb_shape *shape, double watts);

/* The least of weight * duration + price * joules. */
double jb_shape_least_cost(const struct jb_shape *shape, double weight, double price);

/* The speed at which a task of JB_SHAPE_MACHINE_LAW lasts `seconds`. */
double jb_shape_speed(const struct jb_shape *shape, double seconds);

/* The index of the last vertex that is not after `seconds`, or 0. */
static inline uint32_t jb_shape_vertex_before(const struct jb_shape *shape, double seconds)
{
    uint32_t k = 0;
    for (uint32_t span = shape->vertex_count; span > 1; span -= span / 2)
        k += shape->vertices[k + span / 2].seconds <= seconds ? span / 2 : 0;
    return k;
}

/* With no branch, since tasks are on and off the vertices at random. */
static inline double jb_hull_joules(const struct jb_shape *shape, double seconds)
{
    uint32_t k = jb_shape_vertex_before(shape, seconds);
    const struct jb_vertex *fast = &shape->vertices[k];
    const struct jb_vertex *slow = fast + (k + 1 < shape->vertex_count);
    double past = jb_clamp(seconds, fast->seconds, slow->seconds) - fast->seconds;
    double share = past / (slow->seconds - fast->seconds + DBL_MIN);
    return (1 - share) * fast->joules + share * slow->joules;
}

#endif
