/* Searches for a shorter schedule at fixed durations. Neither search makes `order` worse. */
#ifndef JB_SOLVER_SCHEDULE_SEARCH_H
#define JB_SOLVER_SCHEDULE_SEARCH_H

#include "solver/base/effort.h"
#include "solver/schedule/order.h"

struct jb_search {
    struct jb_order order; /* the start, and then the best */
    struct jb_workload workload;
    double makespan;    /* of `order` */
    double good_enough; /* a makespan at which to stop */
    double until;       /* the value of effort->spent at which to stop */
    struct jb_effort *effort;
    uint64_t random;
};

static inline bool jb_search_goes_on(struct jb_search *search)
{
    return search->makespan > search->good_enough && search->effort->spent < search->until &&
           !jb_effort_stopped(search->effort);
}

/*
 * Packs the schedule against its end and then against its start, with some noise, again and again.
 * One pass can move every task, so this suits graphs of any size.
 */
int jb_search_justify(struct jb_search *search);

/* Simulated annealing on single tasks' cores and places. It finds the clusters that delays ask for.
 */
int jb_search_anneal(struct jb_search *search);

#endif
