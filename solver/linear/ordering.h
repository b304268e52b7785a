/* An elimination order of little fill. */
#ifndef JB_SOLVER_LINEAR_ORDERING_H
#define JB_SOLVER_LINEAR_ORDERING_H

#include "solver/linear/pattern.h"

/*
 * Fills `order` with the unknowns. Gives up, and leaves `*is_found` false, once a factorisation is
 * known to exceed `step_limit`.
 */
int jb_ordering_find(uint32_t *order, bool *is_found, const struct jb_pattern *pattern,
                     double step_limit);

#endif
