#ifndef JB_SOLVER_FRONTIER_FRONTIER_H
#define JB_SOLVER_FRONTIER_FRONTIER_H

#include "solver/model/frontier.h"
#include "solver/planner/planner.h"

/* jb_frontier_new(), given a clock. */
int jb_frontier_with_clock(jb_frontier **frontier, const jb_graph *graph, const jb_machine *machine,
                           const jb_goal *goal, size_t point_count, jb_clock_fn clock);

#endif
