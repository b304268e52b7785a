/*
 * Cuts each level or each row of the graph into one band of neighbouring tasks for each core. On
 * grids and pipelines few edges then cross between cores, which is what counts when tasks are tiny.
 */
#ifndef JB_SOLVER_SCHEDULE_BANDS_H
#define JB_SOLVER_SCHEDULE_BANDS_H

#include "solver/schedule/order.h"

int jb_band_schedule(struct jb_order order, struct jb_workload workload);

/*
 * A row is a run of tasks in the graph's own order, each of which waits for the one before: an
 * inner loop, or one item's way through a pipeline. Cores that pass rows on from one to the next
 * keep that order, and so the locality of the loops that made the graph.
 */
int jb_row_schedule(struct jb_order order, struct jb_workload workload);

/* Whether the rows have some tasks for each core, and are so many that filling the cores is quick.
 */
bool jb_has_rows(struct jb_workload workload);

/* The tasks that have a predecessor on another core. */
uint32_t jb_count_crossings(struct jb_order order, const struct jb_dag *dag);

#endif
