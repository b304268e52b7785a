/* Schedules compete for one target; the attempt keeps the winner. */
#ifndef JB_SOLVER_PLANNER_CONTEST_H
#define JB_SOLVER_PLANNER_CONTEST_H

#include "solver/planner/relaxation.h"

struct jb_contest {
    const struct jb_problem *problem;
    struct jb_target target;
    struct jb_attempt *attempt;
    struct jb_draft entry;     /* for the caller to fill */
    struct jb_draft timetable; /* has no durations unless one was drawn up */
    double overrun;            /* the share by which that outlasts its relaxation */
    double *relaxed;           /* the durations of the strongest relaxation so far */
    double *uniform;           /* the durations that would be best without precedence */
    double until;              /* the value of effort->spent at which the contest closes */
    uint64_t random;
    struct jb_arena arena;
};

int jb_contest_init(struct jb_contest *contest, struct jb_attempt *attempt,
                    const struct jb_problem *problem, struct jb_target target);
void jb_contest_free(struct jb_contest *contest);

/* Measures `entry`, solves its durations again, and keeps it if it is the best. */
int jb_contest_judge(struct jb_contest *contest, enum jb_depth depth);

/* The objective's value at which no schedule is worth a further search. */
double jb_contest_good_enough(const struct jb_contest *contest);

/* Whether the best is short of that, and the time limit has not passed. */
bool jb_contest_is_open(const struct jb_contest *contest);

/* Whether the best is above the bound at all. A rival that auto must match is then tried. */
bool jb_contest_can_be_won(const struct jb_contest *contest);

/* Whether one step of so many is within the effort, and the time limit has not passed. */
bool jb_contest_affords(const struct jb_contest *contest, double steps);

/* Fills `timetable` from a feasible relaxation, where that may beat `rival`, its list schedule. */
int jb_contest_draw_up_timetable(struct jb_contest *contest, struct jb_relaxation *relaxation,
                                 const struct jb_attempt *rival);

/* Solves for the durations of the best order, of the timetable, or of both. */
int jb_contest_retime(struct jb_contest *contest);

/* Adds windows to the relaxation while they raise the bound. Leaves its durations in `relaxed`. */
int jb_contest_tighten(struct jb_contest *contest);

/* Alternates between searching for a schedule and solving for its durations. */
int jb_contest_improve(struct jb_contest *contest);

#endif
