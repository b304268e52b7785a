/*
 * The evidence for a lower bound: multipliers that turn the constraints on every schedule into
 * one inequality. Any non-negative values prove some bound. docs/certificates.md has the formula.
 */
#ifndef JB_SOLVER_MODEL_CERTIFICATE_H
#define JB_SOLVER_MODEL_CERTIFICATE_H

#include "solver/base/memory.h"

#include <joulebound/graph.h>

/* How much of each edge's delay the bound counts. */
enum jb_delay_rule {
    JB_DELAYS_IGNORED,
    JB_DELAYS_CUT,   /* at most the shortest duration of the tasks that compete for the core */
    JB_DELAYS_SCALED /* delay / delay_ratio, and no more than the cut rule allows */
};

enum jb_window_rule {
    JB_WINDOW_LOAD,  /* the members' work is shared among the cores */
    JB_WINDOW_ROUNDS /* some core runs `rounds` of the members, one after another */
};

/*
 * The time from the end of `from` to the start of `to`; JB_NO_TASK stands for the start or the end
 * of the schedule. Its members are the tasks between the two that last at least `size`, cannot
 * start within `head` of its opening, and cannot end within `tail` of its close.
 */
struct jb_window {
    enum jb_window_rule rule;
    jb_task from;
    jb_task to;
    uint32_t rounds;
    double head;
    double tail;
    double size;
    double flow;
};

/* An array may be NULL, which stands for all zeros. */
struct jb_certificate {
    double price;           /* seconds per joule */
    double load_share;      /* of makespan >= work / cores */
    double *task_flow;      /* by task */
    double *edge_flow;      /* by edge of the snapshot */
    double *sender_price;   /* by task: at most one successor is spared its delay */
    double *receiver_price; /* by task: at most one predecessor is spared its delay */
    double *pair_weight;    /* by task, on two cores: of makespan >= the weighted durations */
    struct jb_window *windows;
    size_t window_count;
    enum jb_delay_rule delay_rule;
    double delay_ratio;
    double min_duration; /* above 0, the bound holds only where every task lasts this long */
    struct jb_arena arena;
};

#endif
