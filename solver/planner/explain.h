/* Puts the planner's findings into words. */
#ifndef JB_SOLVER_PLANNER_EXPLAIN_H
#define JB_SOLVER_PLANNER_EXPLAIN_H

#include "solver/planner/planner.h"

/* Fails with JB_ERROR_UNREACHABLE, and says what can be reached instead. */
int jb_explain_miss(const struct jb_planner *planner, struct jb_target target,
                    const struct jb_draft *nearest);

/* Adds the notes that a person should read. */
int jb_explain_plan(jb_plan *plan, const struct jb_planner *planner, const char *result);

/* Whether idle power makes top speed the cheapest for every task, even with all cores busy. */
bool jb_slowing_saves_nothing(const struct jb_problem *problem);

#endif
