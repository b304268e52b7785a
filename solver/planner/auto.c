#include "solver/planner/methods.h"

int jb_plan_automatically(struct jb_attempt *attempt, const struct jb_problem *problem,
                          struct jb_target target, const struct jb_draft *known)
{
    int status = jb_plan_by_paper(attempt, problem, JB_ALGORITHM_SMALL_DELAYS, target, known);
    if (status || isinf(attempt->draft.outcome.makespan))
        return status;
    return jb_draft_retime(&attempt->draft, problem, target, false);
}
