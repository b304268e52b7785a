#ifndef JB_SOLVER_PLANNER_ASSEMBLE_H
#define JB_SOLVER_PLANNER_ASSEMBLE_H

#include "solver/model/plan.h"
#include "solver/planner/draft.h"

/* Gives `plan` the draft's segments, and their makespan and energy. */
int jb_assemble(jb_plan *plan, const struct jb_problem *problem, struct jb_draft *draft);

#endif
