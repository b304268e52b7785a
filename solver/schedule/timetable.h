/*
 * Gives cores to tasks that already have times. A list scheduler lets each lateness push on to the
 * tasks behind it, until the durations no longer fit together. This one keeps near the times and
 * leaves small overlaps everywhere, which solving for the durations again takes up cheaply.
 */
#ifndef JB_SOLVER_SCHEDULE_TIMETABLE_H
#define JB_SOLVER_SCHEDULE_TIMETABLE_H

#include "solver/schedule/order.h"

/*
 * The times are those on ample cores, where each edge costs only its entry in `charged`, which may
 * be NULL for nothing. Takes steps in proportion to tasks times cores.
 */
int jb_timetable_schedule(struct jb_order order, struct jb_workload workload,
                          const double *charged);

#endif
