/*
 * How long planning may go on. Effort is counted in steps, each about one visit to a task or an
 * edge, so that the same input gives the same plan. Only a time limit looks at a clock.
 */
#ifndef JB_SOLVER_BASE_EFFORT_H
#define JB_SOLVER_BASE_EFFORT_H

#include <stdbool.h>

struct jb_effort {
    bool (*should_stop)(void *arg); /* the time limit, or the user; may be NULL */
    void *arg;
    bool stopped;
    bool is_lean;        /* only methods of linear time and little memory */
    bool needs_caution;  /* a bold ascent has lost its way on this graph */
    double solve_steps;  /* the most that one convex program may be expected to take */
    double search_steps; /* for each search over schedules */
    double spent;
    double gap; /* of whatever is being worked on, for a person to watch */
};

static inline bool jb_effort_stopped(struct jb_effort *effort)
{
    if (!effort->stopped && effort->should_stop)
        effort->stopped = effort->should_stop(effort->arg);
    return effort->stopped;
}

#endif
