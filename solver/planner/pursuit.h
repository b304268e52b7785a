/* Takes any algorithm to a target, or as near as it can get. */
#ifndef JB_SOLVER_PLANNER_PURSUIT_H
#define JB_SOLVER_PLANNER_PURSUIT_H

#include "solver/planner/draft.h"

struct jb_pursuit {
    const struct jb_problem *problem;
    struct jb_attempt top;     /* every task at top speed */
    struct jb_attempt thrifty; /* the least energy; planned only once it is needed */
    double least_energy_bound;
};

/* Plans `top`. Free the pursuit even if this fails. */
int jb_pursuit_init(struct jb_pursuit *pursuit, const struct jb_problem *problem);
void jb_pursuit_free(struct jb_pursuit *pursuit);

/* The target for a limit as the user states it. */
struct jb_target jb_pursuit_target(const struct jb_pursuit *pursuit, bool is_deadline,
                                   double limit);

/* Plans `thrifty`, unless it is there or some task gets cheaper without end. */
int jb_pursuit_find_thrifty(struct jb_pursuit *pursuit);
struct jb_target jb_pursuit_thrifty_target(const struct jb_pursuit *pursuit);

/* The draft that uses the least of what `target` limits. */
static inline const struct jb_draft *jb_pursuit_extreme(const struct jb_pursuit *pursuit,
                                                        struct jb_target target)
{
    return target.is_deadline ? &pursuit->top.draft : &pursuit->thrifty.draft;
}

/*
 * Fills `attempt`, which starts as {0}. If the target is out of reach, the draft is the nearest
 * one, or has no schedule if there is no nearest. `known` is a schedule to start from, or NULL.
 */
int jb_pursue(struct jb_attempt *attempt, struct jb_pursuit *pursuit, struct jb_target target,
              const struct jb_draft *known);

/* Whether the draft meets the limit as it was stated. */
bool jb_draft_meets(const struct jb_draft *draft, struct jb_target target);

#endif
