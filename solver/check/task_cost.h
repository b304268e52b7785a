/* Whether a task's segments do its work, and what they cost. Uses none of the solver's curves. */
#ifndef JB_SOLVER_CHECK_TASK_COST_H
#define JB_SOLVER_CHECK_TASK_COST_H

#include "solver/model/plan.h"

/* The relative error that a plan may have in times and energy, and in a task's work. */
#define JB_CHECK_TOLERANCE 1e-9
#define JB_CHECK_WORK_TOLERANCE 1e-6

struct jb_task_energy {
    double joules;
    double doubt; /* how far the rounding of the segments' ends may have moved `joules` */
};

/* The segments are finite, and none ends before it starts. The message does not name the task. */
int jb_check_task_cost(struct jb_task_energy *energy, const struct jb_cost *cost,
                       const jb_machine *machine, const jb_segment *segments, size_t count);

#endif
