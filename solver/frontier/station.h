/* One budget on the frontier. A few are solved; the rest are worked out from those beside them. */
#ifndef JB_SOLVER_FRONTIER_STATION_H
#define JB_SOLVER_FRONTIER_STATION_H

#include "solver/planner/pursuit.h"

struct jb_station {
    double budget;
    double makespan;
    double bound;
    bool is_pinned;               /* solved, for a target that left the durations no choice */
    bool is_current;              /* estimated from the solved stations that are now beside it */
    struct jb_attempt attempt;    /* of a solved station */
    const struct jb_bound *proof; /* of a solved station; otherwise NULL */
};

struct jb_interpolator {
    const struct jb_pursuit *pursuit;
    bool retimes; /* solves for the durations on a borrowed order, where that is cheap */
    struct jb_draft draft;
    double *weights;
};

/* Whether a schedule's durations can be changed without planning it again. */
static inline bool jb_can_estimate(const struct jb_problem *problem)
{
    return problem->has_ideal_clocks && problem->algorithm != JB_ALGORITHM_TWO_CORE;
}

/* Free the interpolator even if this fails. */
int jb_interpolator_init(struct jb_interpolator *interpolator, const struct jb_pursuit *pursuit);
void jb_interpolator_free(struct jb_interpolator *interpolator);

/* Lowers the station's makespan with a schedule that lies between those of two solved ones. */
int jb_estimate_makespan(struct jb_interpolator *interpolator, struct jb_station *station,
                         const struct jb_station *cheaper, const struct jb_station *faster);

/* Raises its bound with a mix of their proofs. The station may be one of the two. */
void jb_estimate_bound(struct jb_interpolator *interpolator, struct jb_station *station,
                       const struct jb_station *cheaper, const struct jb_station *faster);

#endif
