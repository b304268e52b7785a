/*
 * List scheduling by critical path. Without delays this is Graham's rule: no core idles while a
 * task is ready. With delays a core may wait for its last task's favoured successor, by the rule
 * that docs/method.md gives.
 */
#ifndef JB_SOLVER_SCHEDULE_LIST_H
#define JB_SOLVER_SCHEDULE_LIST_H

#include "solver/schedule/order.h"

/* `favoured` may be NULL. */
int jb_list_schedule(struct jb_order order, struct jb_workload workload, const jb_task *favoured);

/* With a core for every task: each runs behind the task that favours it, or on a new core. */
void jb_chain_schedule(struct jb_order order, const struct jb_dag *dag, const jb_task *favoured);

#endif
