/* Solves a system again and again as its values change, with whichever factor is cheaper. */
#ifndef JB_SOLVER_LINEAR_SOLVER_H
#define JB_SOLVER_LINEAR_SOLVER_H

#include "solver/linear/exact.h"
#include "solver/linear/sampled.h"

struct jb_linear_solver {
    const struct jb_system *system;
    bool is_exact;
    double steps; /* expected for one factorisation and its solves; infinite if over the limit */
    struct jb_exact_factor exact;
    struct jb_sampled_factor sampled;
    double *residual;
    double *guess;
    double *direction;
    double *image;
    struct jb_arena arena;
};

struct jb_accuracy {
    double energy;    /* the error, squared in the system's own norm */
    double imbalance; /* the sum of the nodes' absolute residuals */
};

/* Free the solver even if this fails. */
int jb_linear_init(struct jb_linear_solver *solver, const struct jb_system *system,
                   double step_limit);
void jb_linear_free(struct jb_linear_solver *solver);

/* Takes up the system's present values. */
int jb_linear_update(struct jb_linear_solver *solver);

/* Improves on the guess in `solution`. */
void jb_linear_solve(struct jb_linear_solver *solver, const double *right, double *solution,
                     struct jb_accuracy accuracy);

#endif
