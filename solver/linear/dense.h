/* L D L' of a dense symmetric matrix whose pivots have known signs. */
#ifndef JB_SOLVER_LINEAR_DENSE_H
#define JB_SOLVER_LINEAR_DENSE_H

#include "solver/base/memory.h"

struct jb_dense {
    size_t size;
    size_t stride;
    double *entries;   /* by column, on and below the diagonal */
    double *magnitude; /* of what went into each diagonal entry, with the sign its pivot needs */
    double *packed;
};

/* Test `arena->failed` afterwards. */
void jb_dense_init(struct jb_dense *dense, struct jb_arena *arena, size_t size);
void jb_dense_clear(struct jb_dense *dense);
void jb_dense_factor(struct jb_dense *dense);
void jb_dense_solve(const struct jb_dense *dense, double *vector);

static inline double *jb_dense_column(const struct jb_dense *dense, size_t column)
{
    return dense->entries + column * dense->stride;
}

/* Replaces a pivot that rounding has eaten with one so large that its unknown stays put. */
static inline double jb_safe_pivot(double pivot, double magnitude)
{
    return pivot / magnitude > 1e-15 ? pivot : magnitude * 1e30;
}

#endif
