/* The frozen copy of a graph that a plan keeps. */
#ifndef JB_SOLVER_MODEL_SNAPSHOT_H
#define JB_SOLVER_MODEL_SNAPSHOT_H

#include "solver/model/graph.h"

/* Gives costs to tasks of a snapshot that have none. The runtime, which learns them, has one. */
struct jb_estimator {
    int (*fill_in)(struct jb_estimator *estimator, jb_graph *snapshot);
};

/*
 * Copies `graph`, merges repeated edges into the first, estimates missing costs and fills `dag`.
 * Refuses a cycle by naming its tasks. Free the result with jb_graph_free().
 */
int jb_graph_snapshot(jb_graph **snapshot, const jb_graph *graph);

/* The same, but asks `estimator` first, unless it is NULL. */
int jb_graph_snapshot_with(jb_graph **snapshot, const jb_graph *graph,
                           struct jb_estimator *estimator);

/* The mean of the costs that are known, at top speed. */
double jb_graph_typical_seconds(const jb_graph *graph);

/* The work at top speed, but for the tasks whose cost is a mere guess. */
double jb_graph_known_seconds(const jb_graph *graph);

/* The work of those tasks, as guessed. */
double jb_graph_guessed_seconds(const jb_graph *graph);

#endif
