/* Closes an incumbent's gap with the interior-point method. */
#ifndef JB_SOLVER_PROGRAM_ITERATE_H
#define JB_SOLVER_PROGRAM_ITERATE_H

#include "solver/base/effort.h"
#include "solver/program/incumbent.h"

/* Needs a point that meets the target. Does nothing if the program is beyond the effort. */
int jb_iterate(struct jb_incumbent *incumbent, double gap, struct jb_effort *effort);

/* Whether the effort allows even the least that jb_iterate() is expected to take. */
bool jb_can_iterate(const struct jb_program *program, const struct jb_effort *effort);

#endif
