/*
 * The algorithms. Each fills an attempt whose draft has been initialised, with the best schedule
 * that it finds for the target. The draft may miss the target, or stay without a schedule.
 * `known` is a schedule of the same problem for another target, or NULL.
 */
#ifndef JB_SOLVER_PLANNER_METHODS_H
#define JB_SOLVER_PLANNER_METHODS_H

#include "solver/planner/relaxation.h"

/* unlimited, list, small-delays and large-delays: solve the program, then schedule its durations.
 */
int jb_plan_by_paper(struct jb_attempt *attempt, const struct jb_problem *problem,
                     jb_algorithm algorithm, struct jb_target target, const struct jb_draft *known);

/* Its two halves. Free the relaxation even if this fails, and follow only a feasible one. */
int jb_relax_by_paper(struct jb_relaxation *relaxation, const struct jb_problem *problem,
                      jb_algorithm algorithm, struct jb_target target,
                      const struct jb_draft *known);
int jb_follow_by_paper(struct jb_attempt *attempt, const struct jb_problem *problem,
                       struct jb_relaxation *relaxation, struct jb_target target);

int jb_plan_automatically(struct jb_attempt *attempt, const struct jb_problem *problem,
                          struct jb_target target, const struct jb_draft *known);

int jb_plan_two_cores(struct jb_attempt *attempt, const struct jb_problem *problem,
                      struct jb_target target, const struct jb_draft *known);

#endif
