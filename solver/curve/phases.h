/* Turns a task's duration into the speeds that give it. */
#ifndef JB_SOLVER_CURVE_PHASES_H
#define JB_SOLVER_CURVE_PHASES_H

#include "solver/curve/curves.h"

enum {
    JB_MAX_PHASES = 2
};

struct jb_phase {
    double seconds;
    double speed;
    double mhz;
};

/*
 * Returns the number of phases, at least 1. The slower comes first: a task that proves shorter
 * than its estimate then skips the costly part.
 */
int jb_phases_of(struct jb_phase phases[JB_MAX_PHASES], const struct jb_curves *curves,
                 jb_task task, double duration);

#endif
