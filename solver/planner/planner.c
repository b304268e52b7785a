#include "solver/planner/planner.h"

#include "solver/model/snapshot.h"
#include "solver/planner/assemble.h"
#include "solver/planner/explain.h"

static const double seconds_between_reports = 0.05;

/* The planner's own gap is reported, and not that of a copy of the effort for a smaller job. */
static bool should_stop(void *arg)
{
    struct jb_planner *planner = arg;
    double now = planner->clock();
    double gap = planner->effort.gap;
    if (planner->goal.progress && now >= planner->next_report && !planner->was_interrupted) {
        jb_planning_state progress = {planner->stage, now - planner->start_time,
                                      isfinite(gap) ? gap : (double)NAN};
        planner->next_report = now + seconds_between_reports;
        planner->was_interrupted = planner->goal.progress(&progress, planner->goal.progress_arg);
    }
    return planner->was_interrupted || now >= planner->stop_time;
}

int jb_planner_init(struct jb_planner *planner, const jb_graph *graph, const jb_machine *machine,
                    const jb_goal *goal, jb_clock_fn clock)
{
    *planner = (struct jb_planner){.clock = clock};
    if (!graph || !machine)
        return jb_fail(JB_ERROR_INVALID, "cannot plan: the %s is NULL",
                       graph ? "machine" : "graph");
    int cores;
    int status = jb_goal_read(&planner->goal, goal);
    if (status == 0)
        status = jb_goal_cores(&cores, &planner->goal, graph, machine);
    if (status)
        return status;
    if (planner->goal.time_limit > 0 || planner->goal.progress) {
        planner->start_time = clock();
        planner->stop_time = planner->goal.time_limit > 0
                                 ? planner->start_time + planner->goal.time_limit
                                 : JB_INFINITY;
        planner->effort =
            (struct jb_effort){.should_stop = should_stop, .arg = planner, .gap = JB_INFINITY};
    }
    status = jb_graph_snapshot_with(&planner->graph, graph, machine->estimator);
    if (status == 0)
        status = jb_machine_copy(&planner->machine, machine, cores);
    if (status == 0)
        status = jb_problem_init(&planner->problem, planner->graph, planner->machine,
                                 &planner->goal, &planner->effort);
    if (status == 0)
        jb_allot_effort(&planner->problem, &planner->goal);
    return status;
}

int jb_planner_start(struct jb_planner *planner)
{
    /* Where full speed is only the yardstick, most of a time limit is kept for the goal itself. */
    double kept = (planner->goal.fastest ? 0.15 : 0.7) * planner->goal.time_limit;
    planner->stop_time -= kept;
    planner->stage = "planning full speed";
    int status = jb_pursuit_init(&planner->pursuit, &planner->problem);
    planner->stage = "planning the goal";
    planner->effort.gap = JB_INFINITY;
    planner->stop_time += kept;
    planner->was_cut_short = planner->effort.stopped;
    planner->effort.stopped = false;
    return status;
}

void jb_planner_free(struct jb_planner *planner)
{
    jb_pursuit_free(&planner->pursuit);
    jb_problem_free(&planner->problem);
    jb_machine_free(planner->machine);
    jb_graph_free(planner->graph);
}

struct jb_outcome jb_planner_full_speed(const struct jb_planner *planner)
{
    if (!planner->problem.curves.has_top_speed)
        return (struct jb_outcome){(double)NAN, (double)NAN};
    double makespan = planner->pursuit.top.draft.outcome.makespan;
    return (struct jb_outcome){makespan, planner->problem.curves.top_joules +
                                             planner->machine->idle_watts * makespan};
}

struct jb_target jb_planner_target(const struct jb_planner *planner)
{
    const jb_goal *goal = &planner->goal;
    struct jb_outcome full_speed = jb_planner_full_speed(planner);
    double limit = goal->fastest              ? JB_INFINITY
                   : goal->energy_share > 0   ? goal->energy_share * full_speed.energy
                   : goal->deadline_share > 0 ? goal->deadline_share * full_speed.makespan
                                              : goal->joules + goal->deadline;
    return jb_pursuit_target(&planner->pursuit, goal->deadline + goal->deadline_share > 0, limit);
}

/* A bound that rounding has put beside the achieved value is that value. */
static double hand_over(struct jb_certificate *certificate, struct jb_bound *bound, double achieved,
                        const struct jb_problem *problem)
{
    double value = bound->value > achieved * (1 - 1e-13) ? achieved : bound->value;
    *certificate = bound->certificate;
    certificate->min_duration = problem->min_duration;
    bound->certificate = (struct jb_certificate){0};
    return value;
}

static void state_bounds(jb_plan *plan, struct jb_planner *planner, struct jb_attempt *attempt)
{
    const struct jb_problem *problem = &planner->problem;
    struct jb_bound *time_bound = &planner->pursuit.top.bound;
    if (!plan->meets_goal)
        jb_bound_free(&attempt->bound);
    if (plan->objective == JB_OBJECTIVE_ENERGY)
        plan->energy_lower_bound =
            hand_over(&plan->energy_certificate, &attempt->bound, plan->energy, problem);
    else
        jb_bound_take_better(time_bound, &attempt->bound);
    plan->lower_bound = hand_over(&plan->makespan_certificate, time_bound, plan->makespan, problem);

    bool counts_delays = problem->longest_delay > 0;
    if (counts_delays || plan->makespan_certificate.window_count > 0 ||
        plan->energy_certificate.window_count > 0)
        plan->bound_assumes |= JB_ASSUMES_NO_PREEMPTION;

    plan->gap = isfinite(attempt->gap) ? attempt->gap : (double)NAN;
    bool is_papers_case = plan->objective == JB_OBJECTIVE_MAKESPAN &&
                          (problem->machine->idle_watts == 0 || planner->goal.fastest);
    if (plan->meets_goal && plan->gap <= problem->gap &&
        (is_papers_case || problem->guarantee == 1))
        plan->guarantee = problem->guarantee;
}

void jb_planner_state_setting(jb_plan *plan, const struct jb_planner *planner)
{
    plan->algorithm = planner->goal.algorithm;
    plan->cores = planner->machine->cores;
    plan->goal_is_a_share = planner->goal.energy_share + planner->goal.deadline_share > 0;
    plan->full_speed_makespan = jb_planner_full_speed(planner).makespan;
    plan->full_speed_energy = jb_planner_full_speed(planner).energy;
    if (planner->problem.min_duration > 0)
        plan->bound_assumes |= JB_ASSUMES_MIN_DURATION;
}

static void state_goal(jb_plan *plan, struct jb_target target)
{
    plan->objective = target.is_deadline ? JB_OBJECTIVE_ENERGY : JB_OBJECTIVE_MAKESPAN;
    if (isinf(target.stated_limit))
        return;
    *(target.is_deadline ? &plan->deadline : &plan->budget) = target.stated_limit;
    /* A limit at the very end of what is possible is met to the last digits only. */
    double *use = target.is_deadline ? &plan->makespan : &plan->energy;
    if (plan->meets_goal)
        *use = jb_min(*use, target.stated_limit);
}

static int make_plan(jb_plan *plan, struct jb_planner *planner, struct jb_attempt *attempt)
{
    struct jb_target target = jb_planner_target(planner);
    int status = jb_pursue(attempt, &planner->pursuit, target, NULL);
    if (status)
        return status;
    plan->meets_goal = jb_draft_meets(&attempt->draft, target);
    if (!plan->meets_goal) {
        status = jb_explain_miss(planner, target, &attempt->draft);
        if (!planner->goal.best_effort)
            return status;
        if (isinf(attempt->draft.outcome.makespan))
            return jb_fail(status, "%s; there is no nearest plan, since some task has no %s",
                           jb_last_error(), target.is_deadline ? "min_seconds" : "max_seconds");
        status = jb_plan_add_note(plan, "%s; this is the nearest plan", jb_last_error());
    }
    if (status == 0)
        status = jb_assemble(plan, &planner->problem, &attempt->draft);
    if (status)
        return status;
    jb_planner_state_setting(plan, planner);
    state_goal(plan, target);
    state_bounds(plan, planner, attempt);
    return jb_explain_plan(plan, planner, "plan");
}

int jb_planner_finish(jb_plan **plan, struct jb_planner *planner)
{
    jb_allow_haste(&planner->problem, &planner->goal);
    struct jb_attempt attempt = {0};
    jb_plan *result = NULL;
    int status = jb_planner_start(planner);
    if (status == 0)
        status = jb_plan_allocate(&result);
    if (status == 0)
        status = make_plan(result, planner, &attempt);
    jb_attempt_free(&attempt);
    if (status) {
        jb_plan_free(result);
        return status;
    }
    result->graph = planner->graph;
    result->machine = planner->machine;
    planner->graph = NULL;
    planner->machine = NULL;
    *plan = result;
    return 0;
}

int jb_plan_with_clock(jb_plan **plan, const jb_graph *graph, const jb_machine *machine,
                       const jb_goal *goal, jb_clock_fn clock)
{
    if (!plan)
        return jb_fail(JB_ERROR_INVALID, "jb_plan_new: plan is NULL");
    *plan = NULL;
    struct jb_planner planner;
    int status = jb_planner_init(&planner, graph, machine, goal, clock);
    if (status == 0)
        status = jb_planner_finish(plan, &planner);
    jb_planner_free(&planner);
    return status;
}
