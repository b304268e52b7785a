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

/* The first columns of a factor, with the pivots on the diagonal. */
struct jb_panel {
    const double *entries;
    size_t stride;
    size_t height;
    size_t width;
};

/* Test `arena->failed` afterwards. */
void jb_dense_init(struct jb_dense *dense, struct jb_arena *arena, size_t size);

/* Makes it a matrix of zeros, which is no larger than it was at first. */
void jb_dense_clear(struct jb_dense *dense, size_t size);

/* Factors the first `width` columns, and takes their share off the others. */
void jb_dense_eliminate(struct jb_dense *dense, size_t width);

/* With all columns eliminated. */
void jb_dense_solve(const struct jb_dense *dense, double *vector);

/* The two halves of a solve: with L, and with D L'. */
void jb_panel_forward(struct jb_panel panel, double *vector);
void jb_panel_back(struct jb_panel panel, double *vector);

static inline double *jb_dense_column(const struct jb_dense *dense, size_t column)
{
    return dense->entries + column * dense->stride;
}

/* Of jb_dense_eliminate(). A step of effort is worth about this many of its multiplications. */
static inline double jb_dense_arithmetic_steps(double size, double width)
{
    const double multiplications_per_step = 14;
    double rest = size - width;
    return (size * size * size - rest * rest * rest) / (6 * multiplications_per_step);
}

#endif
