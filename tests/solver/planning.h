/* Machines, graphs and checked plans for the solver's tests. */
#ifndef JB_TESTS_SOLVER_PLANNING_H
#define JB_TESTS_SOLVER_PLANNING_H

#include "solver/model/plan.h"
#include "tests/support/graphs.h"
#include "tests/support/testing.h"

enum machine_kind {
    MACHINE_CUBIC,  /* the default power law */
    MACHINE_CONVEX, /* levels that are all worth using */
    MACHINE_RAGGED, /* levels out of order, some above the hull, the slowest not the cheapest */
    MACHINE_COUNT
};

/* One question for the planner. It owns its graph and its machine. */
struct trial {
    jb_graph *graph;
    jb_machine *machine;
    jb_goal goal;
    uint32_t seed;
};

/* What a plan states, once it has passed the check. */
struct figures {
    double seconds;
    double joules;
    double bound;
    double energy_bound;
    double guarantee;
    double gap;
    unsigned assumes;
};

/* Names the trial and the figures that break `condition`. */
#define require_of(trial, condition, actual, expected)                                             \
    require(condition, "seed %u, %s on %d cores: %s is %.12g against %s = %.12g", (trial).seed,    \
            jb_algorithm_name((trial).goal.algorithm), (trial).goal.cores, #actual,                \
            (double)(actual), #expected, (double)(expected))
#define require_at_most(trial, actual, limit)                                                      \
    require_of(trial, (actual) <= (limit) * (1 + 1e-9), actual, limit)
#define require_near(trial, actual, expected, relative)                                            \
    require_of(trial, fabs((actual) - (expected)) <= (relative) * (expected), actual, expected)

jb_machine *make_machine(enum machine_kind kind, double idle_watts);

/* Tasks of `seconds` each, and edges up to the first that goes from 0 to 0. `edges` may be NULL. */
jb_graph *graph_of(const double *seconds, size_t count, const struct jb_edge *edges);

/* The first seeds up to this meet every pairing of shape, bounded cost and machine. */
enum {
    EVERY_PAIRING = SHAPE_COUNT * COSTS_UNBOUNDED * MACHINE_COUNT
};

struct graph_recipe varied_recipe(uint32_t seed, uint32_t tasks, double delay);

/* The recipe's seed picks the machine. `cores` 0 gives a core to each task. No target is set. */
struct trial trial_of(struct graph_recipe recipe, jb_algorithm algorithm, int cores,
                      double idle_watts);
void trial_free(struct trial trial);

/* Sets a budget `share` of the way from the least energy reached to that of full speed. */
void set_budget(struct trial *trial, double share);

/* The plan has passed jb_plan_check() and keeps to its target to the last bit. */
jb_plan *checked_plan(struct trial trial);
struct figures figures_of(struct trial trial);

bool has_note(const jb_plan *plan, const char *words);
double task_seconds(const jb_plan *plan, jb_task task);
double longest_delay(const jb_graph *graph);
double shortest_task(const jb_graph *graph);

#endif
