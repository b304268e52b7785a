/* Rebalancing on real threads: workers leave their lists, and share the backlog under a lock. */
#ifndef JB_RUNTIME_DISPATCH_CREW_H
#define JB_RUNTIME_DISPATCH_CREW_H

#include "runtime/dispatch/walker.h"

/* Whether a crew can be formed without a barrier in each worker's every step. */
bool jb_crew_can_impose_barrier(void);

/*
 * Takes the steps that have not begun off their lanes, and has every worker come to the crew once
 * its current step has ended. For the thread that waits for the pool. A failure changes nothing.
 */
int jb_crew_form(struct jb_run *run);
void jb_crew_free(struct jb_crew *crew);

/* Takes ready steps until none is left or the run stops. */
void jb_crew_work(struct jb_crew *crew, struct jb_walker *walker);

#endif
