/*
 * A first flow for a graph that is a few long chains side by side, such as a pipeline. Shared
 * evenly, its flow would drift into one chain, and take hundreds of steps to spread out again.
 */
#ifndef JB_SOLVER_PROGRAM_CHAINS_H
#define JB_SOLVER_PROGRAM_CHAINS_H

#include "solver/model/dag.h"

/*
 * `shares` is in the order of dag->in, and even among each task's ways in. If the graph is of that
 * kind, they are moved so that each chain carries the same flow.
 */
int jb_spread_over_chains(float *shares, const struct jb_dag *dag);

#endif
