/*
 * Rebalancing: which steps are ready, and which lane takes which.
 *
 * This is plain logic. Workers call it under a lock, and simulations and forecasts on virtual time.
 */
#ifndef JB_RUNTIME_CONTROL_BACKLOG_H
#define JB_RUNTIME_CONTROL_BACKLOG_H

#include "runtime/control/outline.h"
#include "solver/base/heap.h"

enum jb_step_state {
    JB_STEP_WAITING,
    JB_STEP_TAKEN,
    JB_STEP_DONE
};

struct jb_backlog_lane {
    struct jb_heap bound; /* ready steps that only this lane may take */
    uint32_t idle_at;     /* its place in `idle`, or JB_NO_STEP */
    bool is_called;
};

struct jb_backlog {
    const struct jb_outline *outline;
    uint8_t *states; /* by step */
    uint32_t *unmet; /* by step: predecessors that are not done */
    uint32_t undone_count;
    struct jb_heap open; /* ready steps that any lane may take */
    struct jb_backlog_lane *lanes;
    uint32_t *idle;
    uint32_t idle_count;
    uint32_t *called; /* idle lanes that have bound steps ready */
    uint32_t called_count;
};

struct jb_assignment {
    uint32_t lane;
    uint32_t step;
};

/* Test `arena->failed` afterwards. Every step starts as waiting. */
void jb_backlog_init(struct jb_backlog *backlog, struct jb_arena *arena,
                     const struct jb_outline *outline);

/* Starts afresh from `states`, with no lane idle. */
void jb_backlog_open(struct jb_backlog *backlog);

void jb_backlog_finish(struct jb_backlog *backlog, uint32_t step);

/* Takes back a step that its lane has not begun. */
void jb_backlog_give_back(struct jb_backlog *backlog, uint32_t step);

/* The most urgent ready step for a free lane; or JB_NO_STEP, and the lane is then idle. */
uint32_t jb_backlog_take(struct jb_backlog *backlog, uint32_t lane);

/* Gives a ready step to an idle lane. Returns false if there is no such pair. */
bool jb_backlog_match(struct jb_backlog *backlog, struct jb_assignment *assignment);

/*
 * Whether lanes that follow their lists have drifted so far from the plan that rebalancing pays.
 * `positions` has each lane's first step that is not done, `seconds` after the start.
 */
bool jb_lanes_are_adrift(const struct jb_program *program, const uint32_t *positions,
                         double seconds);

#endif
