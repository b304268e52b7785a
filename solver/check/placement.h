/* Whether a plan's cores, times and speeds are in range: all that playing a plan relies on. */
#ifndef JB_SOLVER_CHECK_PLACEMENT_H
#define JB_SOLVER_CHECK_PLACEMENT_H

#include "solver/model/plan.h"

/* The plan's number of cores against its machine's. */
int jb_check_cores(const jb_plan *plan);

/* The messages of these two do not name the task. `tie` is as in a task's record. */
int jb_check_segment(const jb_segment *segment, int cores);
int jb_check_tie(uint32_t tie, const jb_segment *segments, size_t count);

#endif
