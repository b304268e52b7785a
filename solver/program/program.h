/*
 * A convex program in the tasks' durations. A point holds the durations and then the program's own
 * extra unknowns. The program says how long a point takes; the curves say what it costs.
 */
#ifndef JB_SOLVER_PROGRAM_PROGRAM_H
#define JB_SOLVER_PROGRAM_PROGRAM_H

#include "solver/model/certificate.h"
#include "solver/program/lp.h"

/* The inequality that a certificate proves: flow * makespan >= weights . durations + constant. */
struct jb_inequality {
    double *weights;
    double flow;
    double constant;
};

struct jb_multipliers {
    const double *links;
    const double *rows;
};

struct jb_program;

struct jb_program_methods {
    /* Convex in `point`. Extras that break their own constraints are first scaled back. */
    double (*makespan)(struct jb_program *program, const double *point);

    int (*build)(struct jb_program *program, struct jb_lp *lp);

    /* Sets the nodes of the linear form to a fair start for `point`. */
    void (*place)(struct jb_program *program, const double *point, double *nodes);

    /* Makes a valid proof of any positive multipliers. `certificate` starts empty. */
    int (*prove)(struct jb_program *program, struct jb_multipliers multipliers,
                 struct jb_certificate *certificate, struct jb_inequality *inequality);

    /* Optional: a proof from whatever holds `point` up, exact if there are no extras. */
    int (*prove_at)(struct jb_program *program, const double *point,
                    struct jb_certificate *certificate, struct jb_inequality *inequality);

    /* Optional: shortens just the tasks that would end too late. */
    void (*trim)(struct jb_program *program, double *point, const double *shortest,
                 double deadline);
};

struct jb_program {
    const struct jb_program_methods *methods;
    uint32_t task_count;
    uint32_t extra_count;
    uint32_t cores;    /* that share the work; 0 if the program has no such constraint */
    bool is_a_network; /* a precedence program, which an ascent can solve */
    double size;       /* the steps of one makespan() */
};

#endif
