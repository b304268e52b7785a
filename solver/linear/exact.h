/* The exact sparse L D L' of a system. Its signs make every pivot order valid. */
#ifndef JB_SOLVER_LINEAR_EXACT_H
#define JB_SOLVER_LINEAR_EXACT_H

#include "solver/linear/dense.h"
#include "solver/linear/ordering.h"

struct jb_exact_factor {
    struct jb_ordering ordering; /* with each column's rows sorted */
    uint32_t *first_use;         /* by row: the entries in it */
    struct jb_entry_use *uses;
    double *values;
    double *pivots;
    double *magnitude;
    uint32_t *slots; /* where each link and each term goes */
    double *work;
    struct jb_dense tail;
    struct jb_arena arena;
};

/* The factor is usable if `ordering.steps` is finite. Free it either way. */
int jb_exact_init(struct jb_exact_factor *factor, const struct jb_system *system,
                  double step_limit);
void jb_exact_free(struct jb_exact_factor *factor);

void jb_exact_update(struct jb_exact_factor *factor, const struct jb_system *system);
void jb_exact_solve(const struct jb_exact_factor *factor, const double *right, double *solution);

#endif
