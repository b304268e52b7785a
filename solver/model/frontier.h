/* The inside of a frontier. */
#ifndef JB_SOLVER_MODEL_FRONTIER_H
#define JB_SOLVER_MODEL_FRONTIER_H

#include "solver/model/plan.h"

#include <joulebound/frontier.h>

enum {
    JB_MAX_FRONTIER_POINTS = 10000
};

struct jb_frontier {
    jb_plan *heading; /* what all its plans share, and the notes; it has no graph or segments */
    jb_frontier_point *points;
    size_t point_count;
};

#endif
