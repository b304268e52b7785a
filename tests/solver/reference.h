/* The paper's programs, written for GLPK without any of the solver's code. */
#ifndef JB_TESTS_SOLVER_REFERENCE_H
#define JB_TESTS_SOLVER_REFERENCE_H

#include "tests/solver/planning.h"

enum program_kind {
    PROGRAM_PRECEDENCE, /* Program 3.1 relaxed, which without delays is Program 2.1 */
    PROGRAM_PAIRS,      /* Program 2.9, or 2.8 at full speed */
    PROGRAM_PLACED      /* the best durations for one schedule */
};

enum {
    REFERENCE_MAX_TASKS = 64
};

struct program {
    enum program_kind kind;
    double ratio;            /* above 0, every delay is divided by it */
    double min_seconds;      /* constraint 7 of Program 3.1 */
    const uint32_t *core;    /* placed: by task */
    const jb_task *previous; /* placed: the task before on the same core, or JB_NO_TASK */
};

/*
 * The least energy for a goal with `deadline`, else the least makespan; infinite if there is no
 * solution. Edges must lead to higher numbers, and a machine without levels must be the default.
 */
double reference_value(struct trial trial, struct program program);

#endif
