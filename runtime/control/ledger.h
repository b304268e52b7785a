/* What a run has done and spent so far, going by starts, finishes and the model. */
#ifndef JB_RUNTIME_CONTROL_LEDGER_H
#define JB_RUNTIME_CONTROL_LEDGER_H

#include "runtime/control/backlog.h"
#include "runtime/control/course.h"
#include "runtime/control/errors.h"
#include "runtime/control/reference.h"

struct jb_ledger_lane {
    struct jb_course course; /* its step is JB_NO_STEP while the lane is free */
    double booked_until;
    struct jb_tally so_far;
    double work_left;          /* expected */
    double full_speed_seconds; /* see jb_reference_add_running() */
};

/* Sums of the estimates of some steps. */
struct jb_load {
    double work;
    double squared_work;
    double least_joules;
    double top_joules;
};

struct jb_ledger {
    const struct jb_outline *outline;
    struct jb_ledger_lane *lanes;
    uint8_t *states; /* by step */
    uint32_t waiting_count;
    uint32_t undone_count;
    double start;
    const struct jb_suspensions *suspensions;
    double typical_work;
    struct jb_reference *reference; /* NULL unless the goal is relative */

    struct jb_load waiting;
    double finished_joules;
    double excess_work; /* of finished steps, beyond their estimates; may be negative */
    double stray_work;  /* the same, without signs */
    double lateness;    /* of the latest start or finish */
    struct jb_error_sums finished;

    /* As of jb_ledger_close(). */
    struct jb_errors errors;
    struct jb_load ahead; /* expected, with running steps and the common factor */
    double running_joules;
    double overdue_work; /* of running steps */
    double scatter;      /* the standard deviation of the work ahead, from chance alone */
};

/* `course` is the pattern of every lane's. Test `arena->failed` afterwards. */
void jb_ledger_init(struct jb_ledger *ledger, struct jb_arena *arena, struct jb_course course);

/* The time that the run has taken until `now`. */
static inline double jb_ledger_seconds(const struct jb_ledger *ledger, double now)
{
    return jb_running_seconds(ledger->suspensions, ledger->start, now);
}

void jb_ledger_start(struct jb_ledger *ledger, uint32_t lane, uint32_t step, double time);

/* A step that failed, was skipped or is part of a task does not tell how good the estimates are.
 * One that did not run has a `time` of 0. */
void jb_ledger_finish(struct jb_ledger *ledger, uint32_t lane, double time, bool is_telling);

/* Books the running steps up to `now`. */
void jb_ledger_close(struct jb_ledger *ledger, double now);

#endif
