/* An elimination order of little fill, and the pattern of the factor under it. */
#ifndef JB_SOLVER_LINEAR_ORDERING_H
#define JB_SOLVER_LINEAR_ORDERING_H

#include "solver/base/memory.h"
#include "solver/linear/system.h"

/* The first `sparse_count` pivots have sparse columns. The rest form one dense block. */
struct jb_ordering {
    uint32_t size;
    uint32_t sparse_count;
    uint32_t *position;    /* of each unknown */
    uint32_t *first_entry; /* of each sparse column */
    uint32_t *entry_row;   /* as positions, in no order; freed by the caller */
    double steps;          /* that one factorisation takes */
};

/* Gives up, with infinite `steps`, once a factorisation is known to exceed `step_limit`. */
int jb_ordering_find(struct jb_ordering *ordering, struct jb_arena *arena,
                     const struct jb_system *system, double step_limit);

#endif
