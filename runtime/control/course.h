/* The speeds that a step goes through: those in `shifts`, and before the first the plan's. */
#ifndef JB_RUNTIME_CONTROL_COURSE_H
#define JB_RUNTIME_CONTROL_COURSE_H

#include "runtime/control/outline.h"
#include "runtime/control/suspensions.h"
#include "runtime/speeds/shifts.h"

struct jb_course {
    const struct jb_program *program;
    const struct jb_shifts *shifts;           /* may be NULL */
    const struct jb_suspensions *suspensions; /* may be NULL */
    bool is_foreign;                          /* another thread may be adding to `shifts` */
    bool is_at_top_speed; /* whatever the plan says, as where frequency control is off */
    uint32_t step;
    uint32_t lane;
    double start;
};

/* A stretch at one speed. The last one has no end. */
struct jb_leg {
    struct jb_gear_use use;
    double until;
};

struct jb_tally {
    double work;
    double joules;
};

struct jb_setting jb_course_setting(const struct jb_course *course, double time);
struct jb_leg jb_course_leg(const struct jb_course *course, double time);

/* What the model makes of the time between two moments. */
struct jb_tally jb_course_tally(const struct jb_course *course, double from, double to);

/* When `work` is done, if no further shift comes. */
double jb_course_end(const struct jb_course *course, double work);

#endif
