/* Plays a schedule through on the machine's real clocks, to find its segments and its outcome. */
#ifndef JB_SOLVER_CLOCKS_REHEARSAL_H
#define JB_SOLVER_CLOCKS_REHEARSAL_H

#include "solver/base/heap.h"
#include "solver/clocks/gear.h"
#include "solver/clocks/tuning.h"
#include "solver/program/target.h"
#include "solver/schedule/order.h"

#include <joulebound/plan.h>

/* A schedule for ideal clocks. */
struct jb_script {
    const struct jb_dag *dag;
    const struct jb_curves *curves;
    const jb_machine *machine;
    uint32_t cores;
    struct jb_order order;
    const double *durations;
    const double *finish;
};

/* One of the script's cores, and the task that is on it. */
struct jb_seat {
    int core; /* of the machine */
    uint32_t clock;
    jb_task first;
    jb_task task; /* JB_NO_TASK while none is ready */
    bool has_begun;
    bool is_urgent; /* anything but top speed would miss the deadline */
    double latest;  /* end that leaves time for the tasks after it */
    double wished;  /* duration */
    double wish;    /* the mean speed that gives it */
    double left;    /* the share of the work at `since` */
    double since;
    double until;
    struct jb_gait gait;
};

struct jb_clock {
    struct jb_seat *seats;
    uint32_t seat_count;
    struct jb_gear gear; /* of speed 0 until its first use */
    double settled;      /* when the last switch ended */
    double last_busy;
    double wake;
    bool is_due; /* a choice is in the queue */

    /* For the governor. */
    double lag; /* seconds behind its tasks' wishes */
    double aim;
    double aimed_at;
    double timer; /* when `next` is due */
    struct jb_gear next;
};

struct jb_rehearsal {
    struct jb_script script;
    struct jb_shape plain; /* a second of pure computing */
    double mean_speed;
    double top_makespan;
    double steps; /* that one play takes */
    struct jb_seat *seats;
    uint32_t *seat_of; /* by core of the script */
    struct jb_clock *clocks;
    uint32_t clock_count;
    jb_task *next_on_core;
    double *tail; /* by task: the time that must follow it at top speed */

    struct jb_tuning tuning;
    double now;
    double makespan;
    double joules;
    uint32_t *unmet; /* by task: its unfinished predecessors, and 1 until its core is free */
    double *ready;
    struct jb_heap events;
    uint32_t *next_segment; /* by task; rises with each segment. May be NULL */
    jb_segment *segments;   /* may be NULL */
    struct jb_arena arena;
};

/* Borrows what `script` points to. Free `arena` even if this fails. */
int jb_rehearsal_init(struct jb_rehearsal *rehearsal, struct jb_script script);

struct jb_outcome jb_rehearse(struct jb_rehearsal *rehearsal, struct jb_tuning tuning);

/* The gear for a clock that has tasks. Sets `timer` to when it wants to be asked again. */
struct jb_gear jb_govern_alone(const struct jb_rehearsal *rehearsal, struct jb_clock *clock);
struct jb_gear jb_govern_shared(const struct jb_rehearsal *rehearsal, struct jb_clock *clock);

static inline bool jb_seat_suits(struct jb_gait *gait, const struct jb_rehearsal *rehearsal,
                                 const struct jb_seat *seat, struct jb_gear gear)
{
    return gear.speed > 0 &&
           jb_gait_at(gait, rehearsal->script.curves, seat->task, gear, seat->wished);
}

/* What a switch would hold the clock's tasks up by. An idle clock can be switched in advance. */
static inline double jb_switch_wait(const struct jb_rehearsal *rehearsal,
                                    const struct jb_clock *clock)
{
    return jb_max(0, clock->last_busy - rehearsal->now + rehearsal->script.machine->switch_seconds);
}

#endif
