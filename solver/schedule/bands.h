/*
 * Cuts each level of the graph into one band of neighbouring tasks for each core. On grids and
 * pipelines few edges then cross between cores, which is what counts when tasks are tiny.
 */
#ifndef JB_SOLVER_SCHEDULE_BANDS_H
#define JB_SOLVER_SCHEDULE_BANDS_H

#include "solver/schedule/order.h"

int jb_band_schedule(struct jb_order order, struct jb_workload workload);

/* The tasks that have a predecessor on another core. */
uint32_t jb_count_crossings(struct jb_order order, const struct jb_dag *dag);

#endif
