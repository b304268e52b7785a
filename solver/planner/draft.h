/* A plan in the making: an order with durations, and what is known of the optimum. */
#ifndef JB_SOLVER_PLANNER_DRAFT_H
#define JB_SOLVER_PLANNER_DRAFT_H

#include "solver/clocks/tuning.h"
#include "solver/planner/problem.h"
#include "solver/program/bound.h"
#include "solver/schedule/order.h"
#include "solver/two_core/pairs.h"

struct jb_draft {
    struct jb_order order;
    double *durations;
    double *finish;
    double *core_free;
    struct jb_piece *pieces; /* in time order; a two-core draft has these in place of `order` */
    size_t piece_count;
    struct jb_tuning tuning;   /* set last of all, unless the clocks are ideal */
    struct jb_outcome outcome; /* infinite until there is a schedule */
    struct jb_arena arena;
};

struct jb_attempt {
    struct jb_draft draft;
    struct jb_bound bound;
    double gap; /* that was left in the algorithm's program */
};

int jb_draft_init(struct jb_draft *draft, const struct jb_problem *problem);
void jb_draft_free(struct jb_draft *draft);
void jb_draft_swap(struct jb_draft *a, struct jb_draft *b);

/* Of a draft that has an order. */
void jb_draft_copy(struct jb_draft *to, const struct jb_draft *from,
                   const struct jb_problem *problem);

/* Sets `outcome` and `finish` from the order and the durations. */
void jb_draft_measure(struct jb_draft *draft, const struct jb_problem *problem);

enum jb_depth {
    JB_QUICKLY, /* by closed forms only */
    JB_ROUGHLY, /* with about the effort of a search; on a large graph, by ascent alone */
    JB_FULLY
};

/*
 * Keeps the order and solves for the best durations, or the nearest if none meet the target.
 * Never makes the draft worse.
 */
int jb_draft_retime(struct jb_draft *draft, const struct jb_problem *problem,
                    struct jb_target target, enum jb_depth depth);

void jb_attempt_free(struct jb_attempt *attempt);

static inline struct jb_workload jb_workload_of(const struct jb_problem *problem,
                                                const double *durations)
{
    return (struct jb_workload){problem->dag, durations, problem->cores};
}

#endif
