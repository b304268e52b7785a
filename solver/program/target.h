/* What a program optimises, and under which limit. */
#ifndef JB_SOLVER_PROGRAM_TARGET_H
#define JB_SOLVER_PROGRAM_TARGET_H

#include "solver/base/numeric.h"

#include <stdbool.h>

/* An infinite budget asks for the fastest plan, and an infinite deadline for the cheapest. */
struct jb_target {
    bool is_deadline;
    double limit;        /* for plans; a hair inside the stated one, to absorb rounding */
    double stated_limit; /* for bounds */
    double idle_watts;
};

struct jb_outcome {
    double makespan;
    double energy; /* idle power included */
};

/* Sums in another order differ by this much, which must not decide whether a limit is met. */
static const double jb_rounding = 2e-11;

static inline struct jb_outcome jb_outcome_of(struct jb_target target, double makespan,
                                              double task_joules)
{
    return (struct jb_outcome){
        makespan, task_joules + (target.idle_watts > 0 ? target.idle_watts * makespan : 0)};
}

static inline double jb_target_value(struct jb_target target, struct jb_outcome outcome)
{
    return target.is_deadline ? outcome.energy : outcome.makespan;
}

/* The quantity that the limit is on. */
static inline double jb_target_use(struct jb_target target, struct jb_outcome outcome)
{
    return target.is_deadline ? outcome.makespan : outcome.energy;
}

static inline bool jb_target_met(struct jb_target target, struct jb_outcome outcome)
{
    return jb_target_use(target, outcome) <= target.limit * (1 + jb_rounding) &&
           isfinite(jb_target_value(target, outcome));
}

static inline bool jb_target_is_fastest(struct jb_target target)
{
    return !target.is_deadline && isinf(target.limit);
}

/* The target whose optimum uses the least of what `target` limits. */
static inline struct jb_target jb_target_opposite(struct jb_target target)
{
    return (struct jb_target){!target.is_deadline, JB_INFINITY, JB_INFINITY, target.idle_watts};
}

/* Meeting the limit comes first, then the objective; of two that miss, the nearer is better. */
static inline bool jb_target_prefers(struct jb_target target, struct jb_outcome a,
                                     struct jb_outcome b)
{
    bool a_meets = jb_target_met(target, a);
    if (a_meets != jb_target_met(target, b))
        return a_meets;
    if (a_meets && jb_target_value(target, a) != jb_target_value(target, b))
        return jb_target_value(target, a) < jb_target_value(target, b);
    return jb_target_use(target, a) < jb_target_use(target, b);
}

#endif
