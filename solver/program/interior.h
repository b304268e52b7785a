/*
 * A primal-dual interior-point method for the linear form. Each task is a mix of its samples.
 * The mixes are eliminated task by task, which leaves a network system on the nodes.
 */
#ifndef JB_SOLVER_PROGRAM_INTERIOR_H
#define JB_SOLVER_PROGRAM_INTERIOR_H

#include "solver/linear/solver.h"
#include "solver/program/lp.h"
#include "solver/program/samples.h"
#include "solver/program/target.h"

/* How a task's mix answers a change in the prices of its time and its energy. */
struct jb_response {
    struct jb_sample mix;
    struct jb_sample centre; /* of the samples, weighted by how freely each can move */
    double freedom;          /* the sum of those weights */
    double slope;            /* joules for each second that the task's link gives way */
    double coupling;
    double drift;
};

/*
 * Complementary pairs lie in one run: the links, the rows, then the samples. `primal` is a slack or
 * a sample's share of its mix; `dual` is a multiplier or a sample's excess cost.
 */
struct jb_interior {
    struct jb_lp *lp;
    const struct jb_samples *samples;
    struct jb_target target;
    bool has_budget; /* then the last row is the budget's */
    uint32_t pair_count;
    uint32_t first_sample;
    double *nodes;
    double *primal;
    double *dual;

    double gap;           /* the sum of all primal * dual */
    double objective;     /* of the iterate, feasible or not */
    double infeasibility; /* left, as a share of the start's */

    struct jb_response *responses;
    double *primal_step;
    double *dual_step;
    double *inverse_dual;
    double *push; /* what the step should add to primal * dual, divided by dual */
    double *conductance;
    double *resistance;
    double *shortfall; /* of each link and row */
    double *imbalance; /* of each node */
    double *right;
    double *solution;
    struct jb_system system;
    struct jb_linear_solver linear;
    struct jb_arena arena;
};

/* Adds the target to `lp`. Usable if `linear.steps` is finite; free it either way. */
int jb_interior_init(struct jb_interior *interior, struct jb_lp *lp,
                     const struct jb_samples *samples, struct jb_target target, double step_limit);
void jb_interior_free(struct jb_interior *interior);

/* Starts from `nodes`, which the caller has set for `durations`, and the present samples. */
void jb_interior_start(struct jb_interior *interior, const double *durations);

/* `*moved` is false when rounding leaves no useful step. */
int jb_interior_step(struct jb_interior *interior, bool *moved);

/* The price of a joule, in the units of the multipliers. */
double jb_interior_price(const struct jb_interior *interior);

/* Brings the mixes, `shortfall`, `imbalance`, `gap` and `objective` up to date. */
void jb_interior_measure(struct jb_interior *interior);

#endif
