/* The settings of a clock, and how a task fares at each. */
#ifndef JB_SOLVER_CLOCKS_GEAR_H
#define JB_SOLVER_CLOCKS_GEAR_H

#include "solver/curve/curves.h"

struct jb_gear {
    double speed;
    double mhz;
    double watts; /* NAN at a speed that only a task's own curve has */
};

/* A whole task at one gear. */
struct jb_gait {
    double seconds;
    double joules;
};

struct jb_gear jb_gear_at(const jb_machine *machine, double speed);

/* The two gears of `plain`, a second of pure computing, to mix for `speed`; they may be one. */
void jb_gears_around(struct jb_gear *slow, struct jb_gear *fast, const jb_machine *machine,
                     const struct jb_shape *plain, double speed);

/* False if the task cannot run at `gear`. A callback without a top speed lasts `wished`. */
bool jb_gait_at(struct jb_gait *gait, const struct jb_curves *curves, jb_task task,
                struct jb_gear gear, double wished);

#endif
