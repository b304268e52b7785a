/*
 * The paper's Program 2.9 over a given set of pairs. Each extra is the time of one pair. Its proofs
 * hold for those pairs only, until jb_pairs_add_heavy() has looked at the rest.
 */
#ifndef JB_SOLVER_TWO_CORE_PAIRING_H
#define JB_SOLVER_TWO_CORE_PAIRING_H

#include "solver/curve/curves.h"
#include "solver/program/program.h"
#include "solver/two_core/pairs.h"

struct jb_pairing {
    struct jb_program program;
    const struct jb_curves *curves;
    struct jb_pairs *pairs;
    double *paired; /* scratch, by task */
};

void jb_pairing_init(struct jb_pairing *pairing, const struct jb_curves *curves,
                     struct jb_pairs *pairs, double *scratch);

/* Sets the pairs' seconds from `point`, cut back to fit the durations. Returns the makespan. */
double jb_pairing_adopt(struct jb_program *program, const double *point);

/* The largest weight of one task or of one of the program's pairs. */
double jb_pairing_heaviest(const struct jb_pairing *pairing, const double *weights);

#endif
