/* What the work so far would have taken at full speed, kept up to date for a relative goal. */
#ifndef JB_RUNTIME_CONTROL_REFERENCE_H
#define JB_RUNTIME_CONTROL_REFERENCE_H

#include "runtime/control/replay.h"

struct jb_finished_step {
    double start, end, work;
    uint32_t step, lane;
};

struct jb_reference {
    struct jb_replay replay;
    double scale;  /* see jb_replay_scale() */
    double *tails; /* by step: the estimated work on the longest path after it */
    /* Lanes are heard from one after another, so finished steps wait here to be put in order. */
    struct jb_finished_step *finished;
    struct jb_keyed *order, *spare;
    uint32_t finished_count;
    double finished_joules;

    /* With the running steps, as of the latest update. The joules are without idle power. */
    double seconds;
    double joules;
};

/* The program must have its outline. Test `arena->failed` afterwards. */
void jb_reference_init(struct jb_reference *reference, struct jb_arena *arena,
                       struct jb_program *program, double start, bool is_real);

void jb_reference_finish(struct jb_reference *reference, const struct jb_course *course, double end,
                         double work);

/* An update is the first call, with any lane's course, and then the second for each running step.
 * That returns how far into a run at full speed the step has come.
 */
void jb_reference_begin_update(struct jb_reference *reference, struct jb_course course);
double jb_reference_add_running(struct jb_reference *reference, const struct jb_course *course,
                                double work);

#endif
