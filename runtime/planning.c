/* Lends the solver a clock, for its time limit. */
#include "runtime/clock.h"
#include "solver/frontier/frontier.h"

int jb_plan_new(jb_plan **plan, const jb_graph *graph, const jb_machine *machine,
                const jb_goal *goal)
{
    return jb_plan_with_clock(plan, graph, machine, goal, jb_now);
}

int jb_frontier_new(jb_frontier **frontier, const jb_graph *graph, const jb_machine *machine,
                    const jb_goal *goal, size_t point_count)
{
    return jb_frontier_with_clock(frontier, graph, machine, goal, point_count, jb_now);
}
