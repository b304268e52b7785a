/* For delays that outweigh the tasks: keeps the ends of the longest delays on one core. */
#ifndef JB_SOLVER_SCHEDULE_CLUSTER_H
#define JB_SOLVER_SCHEDULE_CLUSTER_H

#include "solver/schedule/order.h"

/* Merges clusters while they hold at most `grain` seconds of work, and deals them out to the cores.
 */
int jb_cluster_schedule(struct jb_order order, struct jb_workload workload, double grain);

#endif
