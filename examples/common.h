/* What the larger examples share: errors, a clock, a runtime and a table of runs. */
#ifndef EXAMPLES_COMMON_H
#define EXAMPLES_COMMON_H

#include <joulebound/joulebound.h>

/* Ends the program if a call failed, or if memory runs out. */
void must(int status);
void *allocate(size_t count, size_t size);

double now(void);

/*
 * Where frequencies are really set, tasks state no costs, and the runtime learns them. Emulation
 * learns nothing. It can stretch a task but not hurry it, so an estimate must cover a slow call
 * too.
 */
bool states_costs(const jb_runtime *runtime);
extern const double headroom;

/* Sets frequencies where the host allows it. Elsewhere it emulates them, and says why. */
jb_runtime *open_runtime(void);

/* Plans for a share of the energy at full speed; 1 gives the fastest plan. Then runs the plan. */
jb_report *run_with_share(jb_runtime *runtime, const jb_graph *graph, double share);

/* The last column is the example's own check of its result. */
void print_heading(const char *check);
void print_run(const jb_report *report, double share, const char *check);
void print_notes(const jb_report *report);

#endif
