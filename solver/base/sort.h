#ifndef JB_SOLVER_BASE_SORT_H
#define JB_SOLVER_BASE_SORT_H

#include "solver/base/heap.h"

#include <stddef.h>

/* By rising key; equal keys keep their order. `spare` has room for `count` entries. */
void jb_sort_keyed(struct jb_keyed *entries, struct jb_keyed *spare, size_t count);

#endif
