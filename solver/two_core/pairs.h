/* On two cores, a schedule is the time for which each pair of tasks runs side by side. */
#ifndef JB_SOLVER_TWO_CORE_PAIRS_H
#define JB_SOLVER_TWO_CORE_PAIRS_H

#include "solver/model/dag.h"

/* Neither task of a pair is an ancestor of the other. */
struct jb_pair {
    jb_task tasks[2];
    double seconds;
};

/* Starts as {0}. Free `items`. */
struct jb_pairs {
    struct jb_pair *items;
    size_t count;
    size_t capacity;
};

/* A stretch of a task that may be preempted. */
struct jb_piece {
    jb_task task;
    uint32_t core;
    double start;
    double end;
};

int jb_pairs_add(struct jb_pairs *pairs, jb_task a, jb_task b, double seconds);

/* Adds the overlaps of `pieces`, which are ordered by their starts. */
int jb_pairs_add_overlaps(struct jb_pairs *pairs, const struct jb_piece *pieces, size_t count);

/* Sums the pairs of the same two tasks. */
void jb_pairs_merge(struct jb_pairs *pairs);

/*
 * Adds, for each task, a few partners with which its weight sums to more than `limit`. Sets
 * `heaviest` to the largest sum of any pair. `sequence` is topological; near partners are
 * preferred.
 */
int jb_pairs_add_heavy(struct jb_pairs *pairs, double *heaviest, const struct jb_dag *dag,
                       const jb_task *sequence, const double *weights, double limit);

/* Moves time round cycles until fewer than two pairs a task are left; no task's total changes. */
int jb_pairs_thin_out(struct jb_pairs *pairs, uint32_t task_count);

#endif
