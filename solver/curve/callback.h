/* Curves of which only values are known. */
#ifndef JB_SOLVER_CURVE_CALLBACK_H
#define JB_SOLVER_CURVE_CALLBACK_H

#include "solver/model/cost.h"

/* Samples the curve, and refuses one that is not finite, is negative or is not convex. */
int jb_callback_check(const struct jb_own_curve *curve);

/* The duration from `low` to `high` with the least joules + watts * duration. */
double jb_callback_minimise(const struct jb_own_curve *curve, double low, double high,
                            double watts);

#endif
