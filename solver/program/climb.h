/* Closes an incumbent's gap by ascent, where that is quicker than the interior-point method. */
#ifndef JB_SOLVER_PROGRAM_CLIMB_H
#define JB_SOLVER_PROGRAM_CLIMB_H

#include "solver/base/effort.h"
#include "solver/program/incumbent.h"

/* Needs a point that meets the target. Gives up early if the gap closes too slowly. */
int jb_climb(struct jb_incumbent *incumbent, double gap, struct jb_effort *effort);

#endif
