/* Fits a draft to clocks that are shared, or that take time to switch. */
#ifndef JB_SOLVER_PLANNER_TUNE_H
#define JB_SOLVER_PLANNER_TUNE_H

#include "solver/clocks/rehearsal.h"
#include "solver/planner/draft.h"

/*
 * Sets the draft's `tuning` to the best for the target, or the nearest, and its `outcome` to what
 * that really gives. The draft may take over the order of `top`, the schedule for full speed,
 * unless that is NULL.
 */
int jb_tune(struct jb_draft *draft, const struct jb_draft *top, const struct jb_problem *problem,
            struct jb_target target);

static inline struct jb_script jb_script_of(const struct jb_draft *draft,
                                            const struct jb_problem *problem)
{
    return (struct jb_script){problem->dag, &problem->curves, problem->machine, problem->cores,
                              draft->order, draft->durations, draft->finish};
}

#endif
