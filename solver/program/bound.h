/* The best lower bound that has been proved so far, with its certificate. */
#ifndef JB_SOLVER_PROGRAM_BOUND_H
#define JB_SOLVER_PROGRAM_BOUND_H

#include "solver/curve/curves.h"
#include "solver/program/program.h"
#include "solver/program/target.h"

/* {0} is valid: an empty certificate proves 0. */
struct jb_bound {
    double value;
    struct jb_certificate certificate;
    struct jb_inequality inequality; /* that the certificate proves; owns its weights, if any */
    double least_cost; /* of the tasks, at those weights and the certificate's price */
};

static inline double jb_relative_gap(double value, double bound)
{
    return value <= bound ? 0 : value / bound - 1;
}

/* What `inequality` and a price for joules prove of the target's objective. */
double jb_bound_value(const struct jb_inequality *inequality, double price,
                      const struct jb_curves *curves, struct jb_target target);

/* Makes `bound` that of `inequality` and `price`, if it is better. Needs room for the weights.
 * Returns what they prove either way. */
double jb_bound_raise(struct jb_bound *bound, const struct jb_inequality *inequality, double price,
                      const struct jb_curves *curves, struct jb_target target);

/* What the same certificate proves for another target. */
double jb_bound_along(const struct jb_bound *bound, struct jb_target target);

/* Keeps the better of the two in `bound`, and leaves `rival` empty. */
void jb_bound_take_better(struct jb_bound *bound, struct jb_bound *rival);

void jb_bound_free(struct jb_bound *bound);

#endif
