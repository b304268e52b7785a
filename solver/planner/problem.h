/* One planning job: the inputs, checked against what its algorithm assumes. */
#ifndef JB_SOLVER_PLANNER_PROBLEM_H
#define JB_SOLVER_PLANNER_PROBLEM_H

#include "solver/base/effort.h"
#include "solver/curve/curves.h"

#include <joulebound/plan.h>

static const double jb_default_gap = 1e-3;

struct jb_problem {
    const jb_graph *graph;
    const struct jb_dag *dag;
    const jb_machine *machine;
    struct jb_curves curves;
    jb_algorithm algorithm;
    uint32_t cores; /* the machine's, but no more than tasks and ties can use */
    double gap;
    double least_saving;   /* the share of a fastest plan's joules that repays slowing tasks down */
    bool has_ideal_clocks; /* each core has its own, and switching it is free */
    bool favours_locality; /* waits between cores may matter as much as the schedule does */
    bool seeks_fastest;    /* otherwise the plan at full speed is only a yardstick */
    bool is_integral;      /* every delay and every duration at top speed is a whole number */
    double longest_delay;
    double shortest_task; /* at top speed, or `min_duration` */
    double min_duration;  /* imposed by rho or ratio, else 0 */
    double delay_ratio;   /* the paper's R */
    double guarantee;     /* of the algorithm under a budget and without idle power, or NAN */
    struct jb_effort *effort;
    struct jb_team *team;
};

/* Checks the goal's own fields. */
int jb_goal_read(jb_goal *known, const jb_goal *goal);

/* The number of cores to plan for. */
int jb_goal_cores(int *cores, const jb_goal *goal, const jb_graph *graph,
                  const jb_machine *machine);

/* Borrows the snapshot `graph`, `machine` and `effort`. Free the problem even if this fails. */
int jb_problem_init(struct jb_problem *problem, const jb_graph *graph, const jb_machine *machine,
                    const jb_goal *goal, struct jb_effort *effort);
/* Decides how hard to work on the problem. */
void jb_allot_effort(struct jb_problem *problem, const jb_goal *goal);

/* After that, for a single plan: a frontier is not waited for in order to run its tasks. */
void jb_allow_haste(struct jb_problem *problem, const jb_goal *goal);

void jb_problem_free(struct jb_problem *problem);

#endif
