/* Finds the two ends of a frontier, and spaces its budgets between them. */
#include "solver/frontier/frontier.h"

#include "solver/frontier/trace.h"
#include "solver/planner/explain.h"
#include "solver/planner/tune.h"

#include <stdlib.h>

enum {
    DEFAULT_POINTS = 20
};

/* Where curves have no limit and the goal sets none, the ends' makespans differ by this factor. */
static const double open_range = 4;

struct job {
    struct jb_planner planner;
    struct jb_station *stations;
    size_t count;
    bool is_open_ended;
};

static int solve_end(struct job *job, struct jb_station *end, struct jb_target target)
{
    struct jb_pursuit *pursuit = &job->planner.pursuit;
    int status = jb_pursue(&end->attempt, pursuit, target, NULL);
    if (status)
        return status;
    const struct jb_draft *draft = &end->attempt.draft;
    if (!jb_draft_meets(draft, target) &&
        (!job->planner.goal.best_effort || isinf(draft->outcome.makespan)))
        return jb_explain_miss(&job->planner, target, draft);
    if (!jb_draft_meets(draft, target))
        jb_bound_free(&end->attempt.bound);
    end->budget = draft->outcome.energy;
    jb_station_settle(end, pursuit, target);
    return 0;
}

static int solve_fast_end(struct job *job)
{
    struct jb_pursuit *pursuit = &job->planner.pursuit;
    struct jb_target target = jb_planner_target(&job->planner);
    if (target.is_deadline && pursuit->problem->curves.has_top_speed) {
        target = jb_pursuit_target(pursuit, false, JB_INFINITY);
    } else if (target.is_deadline) {
        double least = pursuit->top.draft.outcome.makespan;
        job->is_open_ended = true;
        target = jb_pursuit_target(pursuit, true, least + (target.limit - least) / open_range);
    }
    return solve_end(job, &job->stations[job->count - 1], target);
}

static int solve_cheap_end(struct job *job)
{
    struct jb_pursuit *pursuit = &job->planner.pursuit;
    struct jb_target target = jb_planner_target(&job->planner);
    if (target.is_deadline)
        return solve_end(job, job->stations, target);
    int status = jb_pursuit_find_thrifty(pursuit);
    if (status)
        return status;
    if (isfinite(pursuit->thrifty.draft.outcome.energy) && pursuit->thrifty.draft.durations) {
        struct jb_station *end = job->stations;
        end->attempt = pursuit->thrifty;
        pursuit->thrifty = (struct jb_attempt){0};
        target = jb_pursuit_thrifty_target(pursuit);
        if (!pursuit->problem->has_ideal_clocks) {
            jb_bound_free(&end->attempt.bound);
            status = jb_tune(&end->attempt.draft, NULL, pursuit->problem, target);
        }
        end->budget = end->attempt.draft.outcome.energy;
        jb_station_settle(end, pursuit, target);
        return status;
    }
    job->is_open_ended = true;
    double deadline = open_range * job->stations[job->count - 1].makespan;
    return solve_end(job, job->stations, jb_pursuit_target(pursuit, true, deadline));
}

static jb_frontier_point point_of(const struct jb_station *station)
{
    return (jb_frontier_point){station->budget, station->makespan,
                               jb_min(station->bound, station->makespan)};
}

static int fill_points(jb_frontier *frontier, struct job *job, double full_speed_steps)
{
    const struct jb_station *cheap = job->stations;
    const struct jb_station *fast = cheap + job->count - 1;
    double range = fast->budget - cheap->budget;
    if (range <= job->planner.problem.gap * fast->budget || cheap->makespan <= fast->makespan) {
        bool takes_cheap = cheap->makespan <= fast->makespan && range > 0;
        frontier->points[frontier->point_count++] = point_of(takes_cheap ? cheap : fast);
        return jb_plan_add_note(frontier->heading, "there is nothing to trade: the fastest plan "
                                                   "in range is also the cheapest");
    }
    for (size_t k = 1; k + 1 < job->count; k++)
        job->stations[k].budget = cheap->budget + range * (double)k / (double)(job->count - 1);
    int status = jb_trace(job->stations, job->count, &job->planner.pursuit, full_speed_steps);
    for (size_t k = 0; k < job->count; k++)
        frontier->points[frontier->point_count++] = point_of(&job->stations[k]);
    return status;
}

static int fill_heading(jb_plan *heading, struct job *job)
{
    const struct jb_problem *problem = &job->planner.problem;
    jb_planner_state_setting(heading, &job->planner);
    if (problem->longest_delay > 0 || problem->algorithm == JB_ALGORITHM_AUTO)
        heading->bound_assumes |= JB_ASSUMES_NO_PREEMPTION;
    int status = jb_explain_plan(heading, &job->planner, "frontier");
    if (status == 0 && job->is_open_ended)
        status = jb_plan_add_note(heading, "the curve goes on, since some tasks have no limit on "
                                           "their speed; a budget or a deadline chooses its end");
    return status ? status : jb_machine_copy(&heading->machine, job->planner.machine, 0);
}

static int make_frontier(jb_frontier *frontier, struct job *job)
{
    double full_speed_steps = job->planner.effort.spent;
    job->stations = calloc(job->count, sizeof *job->stations);
    frontier->points = calloc(job->count, sizeof *frontier->points);
    if (!job->stations || !frontier->points)
        return jb_out_of_memory();
    for (size_t k = 0; k < job->count; k++)
        job->stations[k].makespan = JB_INFINITY;
    int status = jb_plan_allocate(&frontier->heading);
    if (status == 0)
        status = solve_fast_end(job);
    if (status == 0)
        status = solve_cheap_end(job);
    if (status == 0)
        status = fill_points(frontier, job, full_speed_steps);
    return status ? status : fill_heading(frontier->heading, job);
}

int jb_frontier_with_clock(jb_frontier **frontier, const jb_graph *graph, const jb_machine *machine,
                           const jb_goal *goal, size_t point_count, jb_clock_fn clock)
{
    if (!frontier)
        return jb_fail(JB_ERROR_INVALID, "jb_frontier_new: frontier is NULL");
    *frontier = NULL;
    if (point_count == 1 || point_count > JB_MAX_FRONTIER_POINTS)
        return jb_fail(JB_ERROR_INVALID, "a frontier has from 2 to %d points, not %zu",
                       JB_MAX_FRONTIER_POINTS, point_count);
    jb_frontier *result = calloc(1, sizeof *result);
    if (!result)
        return jb_out_of_memory();
    struct job job = {.count = point_count > 0 ? point_count : DEFAULT_POINTS};
    int status = jb_planner_init(&job.planner, graph, machine, goal, clock);
    if (status == 0)
        status = jb_planner_start(&job.planner);
    job.planner.stage = "tracing the frontier";
    if (status == 0)
        status = make_frontier(result, &job);
    for (size_t k = 0; job.stations && k < job.count; k++)
        jb_attempt_free(&job.stations[k].attempt);
    free(job.stations);
    jb_planner_free(&job.planner);
    if (status)
        jb_frontier_free(result);
    else
        *frontier = result;
    return status;
}
