/* The frozen copy of a graph that a plan keeps. */
#ifndef JB_SOLVER_MODEL_SNAPSHOT_H
#define JB_SOLVER_MODEL_SNAPSHOT_H

#include "solver/model/graph.h"

/*
 * Copies `graph`, merges repeated edges into the first, estimates missing costs and fills `dag`.
 * Refuses a cycle by naming its tasks. Free the result with jb_graph_free().
 */
int jb_graph_snapshot(jb_graph **snapshot, const jb_graph *graph);

#endif
