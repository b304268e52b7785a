/* Lends the solver a clock, for its time limit. */
#include "runtime/clock.h"
#include "solver/planner/planner.h"

int jb_plan_new(jb_plan **plan, const jb_graph *graph, const jb_machine *machine,
                const jb_goal *goal)
{
    return jb_plan_with_clock(plan, graph, machine, goal, jb_now);
}
