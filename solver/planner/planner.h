/* The solver's front door. */
#ifndef JB_SOLVER_PLANNER_PLANNER_H
#define JB_SOLVER_PLANNER_PLANNER_H

#include "solver/model/plan.h"
#include "solver/planner/pursuit.h"

/* Seconds since any fixed moment. The solver has no clock of its own. */
typedef double (*jb_clock_fn)(void);

/* All that the plans of one graph, machine and algorithm share. It must not move once started. */
struct jb_planner {
    jb_goal goal;
    jb_graph *graph;
    jb_machine *machine;
    jb_clock_fn clock;
    double start_time;
    double stop_time;
    double next_report;
    const char *stage;
    bool was_interrupted; /* by the progress callback */
    bool was_cut_short;   /* while planning full speed */
    struct jb_effort effort;
    struct jb_problem problem;
    struct jb_pursuit pursuit;
};

/* Checks and copies the inputs, which may then be freed. Free the planner even if this fails. */
int jb_planner_init(struct jb_planner *planner, const jb_graph *graph, const jb_machine *machine,
                    const jb_goal *goal, jb_clock_fn clock);
void jb_planner_free(struct jb_planner *planner);

/* Plans full speed, which every target needs. */
int jb_planner_start(struct jb_planner *planner);

/* Starts the planner and plans its goal. The plan takes over its graph and machine. */
int jb_planner_finish(jb_plan **plan, struct jb_planner *planner);

struct jb_outcome jb_planner_full_speed(const struct jb_planner *planner);

/* The goal's target, with a share worked out. */
struct jb_target jb_planner_target(const struct jb_planner *planner);

/* Fills in the figures that are the same for every target. */
void jb_planner_state_setting(jb_plan *plan, const struct jb_planner *planner);

/* jb_plan_new(), given a clock. */
int jb_plan_with_clock(jb_plan **plan, const jb_graph *graph, const jb_machine *machine,
                       const jb_goal *goal, jb_clock_fn clock);

#endif
