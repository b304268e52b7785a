/* Which unknowns of a system meet in an entry. Node 0, which is held, meets none. */
#ifndef JB_SOLVER_LINEAR_PATTERN_H
#define JB_SOLVER_LINEAR_PATTERN_H

#include "solver/base/memory.h"
#include "solver/linear/system.h"

#define JB_NO_UNKNOWN UINT32_MAX

struct jb_pattern {
    uint32_t size;
    uint32_t *first; /* by unknown, and one past the last */
    uint32_t *neighbours;
};

int jb_pattern_find(struct jb_pattern *pattern, struct jb_arena *arena,
                    const struct jb_system *system);

#endif
