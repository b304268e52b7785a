/* Effort grows with what can be gained. */
#include "solver/base/numeric.h"
#include "solver/model/snapshot.h"
#include "solver/planner/problem.h"

/* A rough figure for a current core. It only sets the scale of the default effort. */
static const double steps_per_second = 4e8;
static const double search_steps_at_full_effort = 4e7;
static const double solve_steps_at_full_effort = 4e9;

/* Above this many tasks for each unit of effort, auto settles for a wider gap. */
static const double most_tasks_in_depth = 30000;
static const double lean_gap = 1e-2;

/* What the plainest plan takes for each task and edge. */
static const double steps_to_plan = 1000;

/* A fastest plan of more tasks than this forgoes gains that are small beside the time to plan. */
static const double most_tasks_at_leisure = 100;
static const double most_hasty_gap = 0.04;

/* A stand-in for a cost is no reason to plan for long. */
static double known_work(const struct jb_problem *problem)
{
    return problem->curves.has_top_speed ? jb_graph_known_seconds(problem->graph) : JB_INFINITY;
}

void jb_allot_effort(struct jb_problem *problem, const jb_goal *goal)
{
    struct jb_effort *effort = problem->effort;
    bool is_auto = problem->algorithm == JB_ALGORITHM_AUTO;
    double size = (double)problem->dag->task_count + problem->dag->edge_count;
    double full_search = search_steps_at_full_effort + jb_min(4000 * size, 2e8);
    problem->seeks_fastest = goal->fastest;
    if (goal->effort > 0) {
        effort->search_steps = goal->effort * full_search;
        effort->solve_steps = jb_max(goal->effort, 1) * solve_steps_at_full_effort;
    } else {
        /* Solving may take as long as the work itself, and searching a fiftieth of that. */
        double work_steps = known_work(problem) * steps_per_second;
        effort->search_steps = jb_clamp(work_steps / problem->cores / 50, 1e5, full_search);
        effort->solve_steps = jb_clamp(work_steps, 2e6, solve_steps_at_full_effort);
        problem->favours_locality = is_auto && work_steps < steps_to_plan * size;
    }
    if (!is_auto || problem->gap < jb_default_gap)
        effort->solve_steps = JB_INFINITY;
    if (is_auto && goal->gap == 0 &&
        problem->dag->task_count > most_tasks_in_depth * jb_max(goal->effort, 1)) {
        effort->is_lean = problem->favours_locality = true;
        problem->gap = lean_gap;
        effort->search_steps /= 4;
    }
}

void jb_allow_haste(struct jb_problem *problem, const jb_goal *goal)
{
    if (problem->algorithm != JB_ALGORITHM_AUTO || !goal->fastest || goal->effort > 0 ||
        goal->gap > 0 || problem->dag->task_count <= most_tasks_at_leisure)
        return;
    double size = (double)problem->dag->task_count + problem->dag->edge_count;
    problem->least_saving = steps_to_plan * size / (known_work(problem) * steps_per_second) / 4;
    problem->gap = jb_clamp(problem->least_saving, problem->gap, most_hasty_gap);
}
