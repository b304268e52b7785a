/* Two targets leave the durations no choice: full speed, and a budget of the least joules. */
#ifndef JB_SOLVER_PROGRAM_PINNED_H
#define JB_SOLVER_PROGRAM_PINNED_H

#include "solver/curve/curves.h"
#include "solver/program/target.h"

static inline bool jb_pins_to_cheapest(struct jb_target target, const struct jb_curves *curves)
{
    return !target.is_deadline && target.idle_watts == 0 && curves->has_cheapest &&
           curves->least_joules > 0 && target.limit <= curves->least_joules * (1 + jb_rounding);
}

static inline bool jb_pins_durations(struct jb_target target, const struct jb_curves *curves)
{
    return jb_target_is_fastest(target) || jb_pins_to_cheapest(target, curves);
}

/*
 * Sets the durations that `target` pins, or else the shortest. Returns a price of joules at which
 * no flow makes a task prefer another duration.
 */
double jb_pin_durations(double *durations, const struct jb_curves *curves, struct jb_target target);

#endif
