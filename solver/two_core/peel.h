/* The paper's Algorithm 2.11, with the exchange of Lemma 2.10 as docs/method.md corrects it. */
#ifndef JB_SOLVER_TWO_CORE_PEEL_H
#define JB_SOLVER_TWO_CORE_PEEL_H

#include "solver/two_core/pairs.h"

/* Starts as {0}. Free `items`. */
struct jb_pieces {
    struct jb_piece *items; /* ordered by their starts */
    size_t count;
    size_t capacity;
};

/*
 * Lays out a schedule that keeps precedence and is as long as the durations less the pairs' time.
 * `sequence` is any topological order; the schedule leans towards it.
 */
int jb_peel(struct jb_pieces *pieces, const struct jb_dag *dag, const jb_task *sequence,
            const double *durations, const struct jb_pairs *pairs);

#endif
