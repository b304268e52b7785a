/* The precedence program of a problem, solved: durations to schedule, and a bound. */
#ifndef JB_SOLVER_PLANNER_RELAXATION_H
#define JB_SOLVER_PLANNER_RELAXATION_H

#include "solver/planner/draft.h"
#include "solver/program/incumbent.h"
#include "solver/program/precedence.h"

struct jb_relaxation {
    struct jb_precedence precedence;
    struct jb_incumbent solution; /* of the opposite target unless `is_feasible` */
    bool is_feasible;
};

/*
 * `options` needs only its delay rule and spans. `known` is a measured draft to start from, or
 * NULL. Free the relaxation even if this fails.
 */
int jb_relax(struct jb_relaxation *relaxation, const struct jb_problem *problem,
             struct jb_precedence_options options, struct jb_target target,
             const struct jb_draft *known);
void jb_relaxation_free(struct jb_relaxation *relaxation);

#endif
