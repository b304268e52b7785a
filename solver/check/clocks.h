#ifndef JB_SOLVER_CHECK_CLOCKS_H
#define JB_SOLVER_CHECK_CLOCKS_H

#include "solver/model/plan.h"

/* On one clock, segments of different speeds never overlap, and are a switch apart. */
int jb_check_clocks(const jb_plan *plan);

#endif
