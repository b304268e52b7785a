/* HEFT (Topcuoglu, Hariri and Wu, 2002): by falling rank, each task into the earliest gap. */
#ifndef JB_SOLVER_SCHEDULE_HEFT_H
#define JB_SOLVER_SCHEDULE_HEFT_H

#include "solver/schedule/order.h"

/* Quadratic at worst. Adds the steps that it takes to `steps`. */
int jb_heft_schedule(struct jb_order order, struct jb_workload workload, double *steps);

#endif
