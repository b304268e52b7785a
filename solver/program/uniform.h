/*
 * Durations at which a second more saves every task the same joules. They are optimal where only
 * the cores' total work binds, and a good start elsewhere.
 */
#ifndef JB_SOLVER_PROGRAM_UNIFORM_H
#define JB_SOLVER_PROGRAM_UNIFORM_H

#include "solver/curve/curves.h"
#include "solver/program/program.h"
#include "solver/program/target.h"

struct jb_uniform {
    struct jb_program *program; /* times the durations; if NULL, work / cores does */
    uint32_t cores;
    double *point; /* gets the durations; its extras are left as they are. May be NULL with no
                      `program` */
    double watts;  /* gets the common saving */
    double joules; /* gets those of the tasks */
};

/* The best such durations that meet `target`, or else the nearest. */
int jb_uniform_fit(struct jb_uniform *uniform, const struct jb_curves *curves,
                   struct jb_target target);

#endif
