/* The exact sparse L D L' of a system, front by front. Its signs make every pivot order valid. */
#ifndef JB_SOLVER_LINEAR_EXACT_H
#define JB_SOLVER_LINEAR_EXACT_H

#include "solver/linear/dense.h"
#include "solver/linear/fronts.h"

struct jb_exact_factor {
    struct jb_fronts fronts;
    double *values;
    size_t *slots;     /* where each link and each term goes in `values` */
    double *diagonal;  /* by position */
    double *magnitude; /* likewise; see `struct jb_dense` */
    double *work;      /* likewise */

    /* For the front in hand. */
    struct jb_dense dense;
    uint32_t *row_in_front; /* by position */
    uint32_t *targets;      /* of a child's rows */
    double *gathered;       /* its rows of `work` */

    /* A stack of the fronts that wait for their parents, and one of what is left of them. */
    uint32_t *waiting;
    double *left;
    struct jb_arena arena;
};

/* The factor is usable if `fronts.steps` is finite. Free it either way. */
int jb_exact_init(struct jb_exact_factor *factor, const struct jb_system *system,
                  double step_limit);
void jb_exact_free(struct jb_exact_factor *factor);

void jb_exact_update(struct jb_exact_factor *factor, const struct jb_system *system);
void jb_exact_solve(const struct jb_exact_factor *factor, const double *right, double *solution);

#endif
