#ifndef JB_SOLVER_CURVE_HULL_H
#define JB_SOLVER_CURVE_HULL_H

#include "solver/curve/shape.h"

/* Reduces `vertices` in place to their lower convex hull, by rising duration. Returns its size. */
uint32_t jb_lower_hull(struct jb_vertex *vertices, size_t count);

#endif
