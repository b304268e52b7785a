/* Keeps the best point and the best bound of one program, whatever method proposes them. */
#ifndef JB_SOLVER_PROGRAM_INCUMBENT_H
#define JB_SOLVER_PROGRAM_INCUMBENT_H

#include "solver/program/bound.h"

struct jb_incumbent {
    struct jb_program *program;
    const struct jb_curves *curves;
    struct jb_target target;
    size_t point_size;

    double *point; /* meets the target if any point so far has, else is the nearest */
    struct jb_outcome outcome;
    struct jb_bound bound;

    double *anchor; /* the point that is deepest inside the limit; others are pulled towards it */
    struct jb_outcome anchor_outcome;
    double *trial; /* for the caller to fill */
    struct jb_inequality inequality;
    struct jb_arena arena;
};

int jb_incumbent_init(struct jb_incumbent *incumbent, struct jb_program *program,
                      const struct jb_curves *curves, struct jb_target target);
void jb_incumbent_free(struct jb_incumbent *incumbent);

/* Stretches or shrinks all durations of `trial` alike, so that it about meets the limit. */
void jb_incumbent_stretch_trial(struct jb_incumbent *incumbent);

/* Brings `trial` within the limit, and keeps it if it is the best. */
void jb_incumbent_offer_trial(struct jb_incumbent *incumbent);

/* Takes over `certificate`, which proves `inequality`. Returns its bound, best or not. */
double jb_incumbent_offer_proof(struct jb_incumbent *incumbent, struct jb_certificate *certificate,
                                double price);

/* Relative; infinite while no point meets the target. */
double jb_incumbent_gap(const struct jb_incumbent *incumbent);

#endif
