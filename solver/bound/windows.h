/* Collects the windows that a solution of the precedence program breaks. */
#ifndef JB_SOLVER_BOUND_WINDOWS_H
#define JB_SOLVER_BOUND_WINDOWS_H

#include "solver/base/effort.h"
#include "solver/bound/survey.h"

struct jb_windows {
    struct jb_span *spans;
    uint32_t span_count;
    size_t capacity;
    struct jb_frames frames;
    struct jb_survey survey;
    double *after; /* by task: the longest path from its start to the end */
    struct jb_arena arena;
};

/* Borrows `dag` and `shortest`. Free the windows even if this fails. */
int jb_windows_init(struct jb_windows *windows, const struct jb_dag *dag, const double *shortest,
                    uint32_t cores, struct jb_team *team);
void jb_windows_free(struct jb_windows *windows);

struct jb_timed_point {
    const double *durations;
    const double *finish; /* the earliest, under the windows so far */
    double makespan;
};

/* Adds the windows that would lengthen `point` by more than `tolerance` of their own length. */
int jb_windows_add_broken(struct jb_windows *windows, struct jb_timed_point point, double tolerance,
                          struct jb_effort *effort);

#endif
