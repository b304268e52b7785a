/* The limits on every file that is read. docs/importing.md states them. */
#ifndef JB_FORMATS_LIMITS_H
#define JB_FORMATS_LIMITS_H

#include "solver/base/error.h"

enum {
    JB_MAX_FILE_GIB = 8,
    JB_MAX_FILE_TASKS = 12000000,
    JB_MAX_FILE_EDGES = 100000000,
    JB_MAX_NESTING = 64,
    JB_MAX_STRETCH = 1 << 20 /* bytes of one value, tag or comment */
};

static inline int jb_check_counts(size_t tasks, size_t edges)
{
    if (tasks > JB_MAX_FILE_TASKS)
        return jb_fail(JB_ERROR_INVALID, "too many tasks: the limit is %d", JB_MAX_FILE_TASKS);
    if (edges > JB_MAX_FILE_EDGES)
        return jb_fail(JB_ERROR_INVALID, "too many edges: the limit is %d", JB_MAX_FILE_EDGES);
    return 0;
}

#endif
