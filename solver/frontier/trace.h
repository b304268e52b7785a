/* Decides which stations of a frontier are worth solving. */
#ifndef JB_SOLVER_FRONTIER_TRACE_H
#define JB_SOLVER_FRONTIER_TRACE_H

#include "solver/frontier/station.h"

/* Takes the figures of the station's attempt, which was made for `target`. */
void jb_station_settle(struct jb_station *station, const struct jb_pursuit *pursuit,
                       struct jb_target target);

/*
 * The first and the last station are solved, and all have a budget. `full_speed_steps` is what the
 * pursuit's start took.
 */
int jb_trace(struct jb_station *stations, size_t count, struct jb_pursuit *pursuit,
             double full_speed_steps);

#endif
