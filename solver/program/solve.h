/* Solves a program: cheap closed forms first, then ascent, then the interior-point method. */
#ifndef JB_SOLVER_PROGRAM_SOLVE_H
#define JB_SOLVER_PROGRAM_SOLVE_H

#include "solver/base/effort.h"
#include "solver/program/incumbent.h"

struct jb_solve_options {
    struct jb_target target;
    double gap;
    const double *hint; /* a point to start from, or NULL */
    struct jb_effort *effort;
};

/*
 * Ends with the gap closed unless the effort runs out. If no point meets the target, the result is
 * that of the opposite target, whose bound says how near any point can come. Free it either way.
 */
int jb_program_solve(struct jb_incumbent *result, struct jb_program *program,
                     const struct jb_curves *curves, struct jb_solve_options options);

#endif
