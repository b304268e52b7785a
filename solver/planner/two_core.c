#include "solver/base/error.h"
#include "solver/planner/methods.h"

int jb_plan_two_cores(struct jb_attempt *attempt, const struct jb_problem *problem,
                      struct jb_target target, const struct jb_draft *known)
{
    (void)attempt, (void)problem, (void)target, (void)known;
    return jb_fail(JB_ERROR_INVALID, "two-core is not available yet");
}
