/*
 * How long a run would have taken at full speed: its steps are replayed on their cores and in their
 * order, each for the time that its work takes at top speed.
 */
#ifndef JB_RUNTIME_CONTROL_REPLAY_H
#define JB_RUNTIME_CONTROL_REPLAY_H

#include "runtime/control/course.h"

/* When a step ended, or a lane fell free. */
struct jb_replay_mark {
    double time;    /* in the run; 0 if it has not */
    double seconds; /* from the start, at full speed */
    uint32_t lane;
};

struct jb_replay {
    const struct jb_program *program;
    double start;
    /* A real run pays for dispatch and waking up, at any speed. The others pay the edges' delays.
     */
    bool is_real;
    const double *delays; /* by edge, where they are not the plan's; else NULL */
    struct jb_replay_mark *steps;
    struct jb_replay_mark *lanes;
    double seconds; /* until the latest end so far */
};

/* The caller has set the fields up to `delays`. Test `arena->failed` afterwards. */
void jb_replay_allocate(struct jb_replay *replay, struct jb_arena *arena);

/* When the course's step would have begun, in seconds from the start. */
double jb_replay_start_of(const struct jb_replay *replay, const struct jb_course *course);

/* Steps come in the order of their starts. */
void jb_replay_add(struct jb_replay *replay, const struct jb_course *course, double end,
                   double work);

/*
 * The seconds of a replay on the planned cores and in the planned order. `work` is by step and
 * `delays` by edge, each NULL for the plan's. NAN if memory runs out.
 */
double jb_replay_as_planned(const struct jb_program *program, const double *work,
                            const double *delays);

/*
 * What to multiply a replay's time by: a plan for a goal may have another order than the plan for
 * full speed. NAN if memory runs out. Any thread may call this.
 */
double jb_replay_scale(struct jb_program *program);

#endif
