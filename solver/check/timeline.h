/* Whether a plan's segments can follow one another as it says. */
#ifndef JB_SOLVER_CHECK_TIMELINE_H
#define JB_SOLVER_CHECK_TIMELINE_H

#include "solver/model/plan.h"

/* One task's segments, by themselves. The message does not name the task. */
int jb_check_segments(const jb_plan *plan, const jb_segment *segments, size_t count);

/* These two need every task to have passed jb_check_segments(). */
int jb_check_precedence(const jb_plan *plan);
int jb_check_overlaps(const jb_plan *plan);

#endif
