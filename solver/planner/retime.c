/* Chooses the orders that are worth solving for their durations again. */
#include "solver/planner/contest.h"
#include "solver/schedule/timetable.h"

#include <string.h>

/*
 * New durations take up more of a timetable's overrun than of another order's gap. Up to the first
 * ratio of the two, the timetable is likely to end ahead. Beyond the second it seldom does.
 */
static const double likely_overrun = 1.75;
static const double hopeless_overrun = 4;

/* Of the gap. A schedule this near its relaxation leaves new durations nothing to win back. */
static const double negligible_loss = 0.25;

/* Choosing among more cores than this would take a lean plan longer than solving for it. */
static const uint32_t most_cores_when_lean = 1024;

static double gap_of(const struct jb_attempt *attempt, struct jb_target target)
{
    return jb_target_met(target, attempt->draft.outcome)
               ? jb_relative_gap(jb_target_value(target, attempt->draft.outcome),
                                 attempt->bound.value)
               : JB_INFINITY;
}

/*
 * A precaution: under a deadline, the ideal outcome is a poor guide to that on real clocks, and a
 * lean plan keeps no other order to fall back on.
 */
static bool suits_lean_plan(const struct jb_problem *problem, struct jb_target target)
{
    return problem->cores <= most_cores_when_lean &&
           (problem->has_ideal_clocks || !target.is_deadline);
}

int jb_contest_draw_up_timetable(struct jb_contest *contest, struct jb_relaxation *relaxation,
                                 const struct jb_attempt *rival)
{
    const struct jb_problem *problem = contest->problem;
    double steps = (double)problem->dag->task_count * problem->cores;
    if (problem->longest_delay == 0 || jb_target_is_fastest(contest->target) ||
        gap_of(rival, contest->target) <= problem->gap || !jb_contest_affords(contest, steps) ||
        (problem->effort->is_lean && !suits_lean_plan(problem, contest->target)))
        return 0;
    struct jb_draft *timetable = &contest->timetable;
    int status = jb_draft_init(timetable, problem);
    if (status)
        return status;
    const double *point = relaxation->solution.point;
    double makespan = jb_precedence_time(&relaxation->precedence, point, false);
    memcpy(timetable->durations, point, problem->dag->task_count * sizeof *point);
    problem->effort->spent += steps;
    status = jb_timetable_schedule(timetable->order, jb_workload_of(problem, point),
                                   relaxation->precedence.charged);
    if (status == 0) {
        jb_draft_measure(timetable, problem);
        contest->overrun = jb_relative_gap(timetable->outcome.makespan, makespan);
    }
    return status;
}

static bool is_worth_retiming(const struct jb_contest *contest)
{
    const struct jb_problem *problem = contest->problem;
    if (!jb_contest_is_open(contest) || jb_target_is_fastest(contest->target))
        return false;
    /* An ascent would only get about as far as the one that gave the durations. */
    double solved = contest->attempt->gap;
    double left = gap_of(contest->attempt, contest->target);
    return !(problem->effort->needs_caution && left < 2 * solved) &&
           !(problem->effort->is_lean && left - solved < negligible_loss * problem->gap);
}

static bool timetable_is_promising(const struct jb_contest *contest)
{
    /* Under a deadline the paper's order has its new durations already, so little is forgone. */
    bool displaces_best = contest->problem->effort->is_lean && !contest->target.is_deadline;
    return contest->timetable.durations &&
           contest->overrun < (displaces_best ? likely_overrun : hopeless_overrun) *
                                  gap_of(contest->attempt, contest->target);
}

static int retime_best(struct jb_contest *contest)
{
    return is_worth_retiming(contest) ? jb_draft_retime(&contest->attempt->draft, contest->problem,
                                                        contest->target, JB_FULLY)
                                      : 0;
}

int jb_contest_retime(struct jb_contest *contest)
{
    if (!timetable_is_promising(contest))
        return retime_best(contest);
    /* A lean plan has no time for the best order too, unless the timetable disappoints. */
    bool is_lean = contest->problem->effort->is_lean;
    int status = is_lean ? 0 : retime_best(contest);
    if (status || !is_worth_retiming(contest))
        return status;
    struct jb_draft *best = &contest->attempt->draft;
    status = jb_draft_retime(&contest->timetable, contest->problem, contest->target, JB_FULLY);
    if (status == 0 &&
        jb_target_prefers(contest->target, contest->timetable.outcome, best->outcome))
        jb_draft_swap(best, &contest->timetable);
    else if (status == 0 && is_lean)
        status = retime_best(contest);
    return status;
}
