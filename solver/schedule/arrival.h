/* When a task's inputs are in. At most one core, its home, has them sooner than the others. */
#ifndef JB_SOLVER_SCHEDULE_ARRIVAL_H
#define JB_SOLVER_SCHEDULE_ARRIVAL_H

#include "solver/base/numeric.h"
#include "solver/model/dag.h"

struct jb_arrival {
    double anywhere;
    double at_home;
    uint32_t home; /* the core of the input that comes last; 0 for a task without inputs */
};

static inline struct jb_arrival jb_arrival_of(const struct jb_dag *dag, const struct jb_arc *arcs,
                                              const struct jb_arc *end, const double *finish,
                                              const uint32_t *core)
{
    struct jb_arrival arrival = {0, 0, 0};
    bool has_delays = false;
    for (const struct jb_arc *arc = arcs; arc < end; arc++) {
        double time = finish[arc->task] + jb_arc_delay(dag, arc);
        arrival.home = time >= arrival.anywhere ? core[arc->task] : arrival.home;
        arrival.anywhere = jb_max(arrival.anywhere, time);
        has_delays |= jb_arc_delay(dag, arc) > 0;
    }
    arrival.at_home = has_delays ? 0 : arrival.anywhere;
    for (const struct jb_arc *arc = arcs; has_delays && arc < end; arc++)
        arrival.at_home =
            jb_max(arrival.at_home,
                   finish[arc->task] + jb_arc_delay(dag, arc) * (core[arc->task] != arrival.home));
    return arrival;
}

static inline double jb_arrival_on(struct jb_arrival arrival, uint32_t core)
{
    return core == arrival.home ? arrival.at_home : arrival.anywhere;
}

#endif
