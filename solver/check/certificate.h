/* Verifies a plan's bounds from its certificates. Nothing here comes from the solver. */
#ifndef JB_SOLVER_CHECK_CERTIFICATE_H
#define JB_SOLVER_CHECK_CERTIFICATE_H

#include "solver/model/plan.h"

int jb_check_certificates(const jb_plan *plan);

/* What every schedule obeys: flow * makespan >= weights . durations + constant. */
struct jb_derivation {
    const jb_plan *plan;
    const struct jb_certificate *certificate;
    double *weights;
    double *inflow; /* by task, from edges and windows */
    double *outflow;
    long double flow;
    long double constant;
    struct jb_arena arena;
};

int jb_derive_windows(struct jb_derivation *derivation);
int jb_derive_pairs(struct jb_derivation *derivation);

/* The least weight * d + price * joules(d) over the durations d >= `least` that `cost` allows. */
double jb_check_least_cost(const struct jb_cost *cost, const jb_machine *machine, double least,
                           double weight, double price);

#endif
