/* A task's cost as the user stated it. */
#ifndef JB_SOLVER_MODEL_COST_H
#define JB_SOLVER_MODEL_COST_H

#include <joulebound/graph.h>

enum jb_cost_form {
    JB_COST_SECONDS,
    JB_COST_POINTS,
    JB_COST_POWER_LAW,
    JB_COST_CALLBACK
};

/* What a task with a curve of its own adds. */
struct jb_own_curve {
    const jb_point *points; /* as given: in any order, not always convex */
    size_t point_count;
    double work;
    double alpha;
    jb_energy_fn energy;
    void *energy_arg;
    double min_seconds; /* 0 if the task has no top speed; filled in for points too */
    double max_seconds; /* INFINITY if there is no limit; filled in for points too */
};

struct jb_cost {
    enum jb_cost_form form;
    bool assumed; /* no cost was given; a snapshot puts an estimate in `seconds` */
    bool learned; /* that estimate comes from runs, and is no guess */
    double seconds;
    double memory_bound;
    double size;
    const struct jb_own_curve *own; /* NULL for JB_COST_SECONDS */
};

/* Validates the cost fields of `options`. `cost` borrows `own`, and that borrows the points. */
int jb_cost_read(struct jb_cost *cost, struct jb_own_curve *own, const jb_task_options *options);

/* The duration at top speed. */
static inline double jb_cost_shortest(const struct jb_cost *cost)
{
    return cost->own ? cost->own->min_seconds : cost->seconds;
}

static inline bool jb_cost_has_top_speed(const struct jb_cost *cost)
{
    return !cost->own || cost->form == JB_COST_POINTS || cost->own->min_seconds > 0;
}

#endif
