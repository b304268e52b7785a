/* What other planners make of the same job. Each gives NAN where it does not apply. */
#ifndef JB_BENCH_RIVALS_H
#define JB_BENCH_RIVALS_H

#include <joulebound/joulebound.h>

/* HEFT at the best common speed within the plan's budget, on a machine without idle power. */
double heft_seconds(const jb_plan *plan);

/* The paper's algorithm for the plan's case. */
double paper_seconds(const jb_plan *plan);

/* `position` of the way from the tasks' least energy to their energy at full speed. */
double budget_between_ends(const jb_graph *graph, const jb_machine *machine, double position);

#endif
