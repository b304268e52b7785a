#include "solver/planner/contest.h"

#include "solver/base/error.h"

int jb_contest_init(struct jb_contest *contest, struct jb_attempt *attempt,
                    const struct jb_problem *problem, struct jb_target target)
{
    *contest = (struct jb_contest){.problem = problem, .target = target, .attempt = attempt};
    contest->relaxed = JB_ARRAY(&contest->arena, double, problem->dag->task_count);
    contest->uniform = JB_ARRAY(&contest->arena, double, problem->dag->task_count);
    return contest->arena.failed ? jb_out_of_memory() : jb_draft_init(&contest->entry, problem);
}

void jb_contest_free(struct jb_contest *contest)
{
    jb_draft_free(&contest->entry);
    jb_draft_free(&contest->timetable);
    jb_arena_free(&contest->arena);
}

int jb_contest_judge(struct jb_contest *contest, enum jb_depth depth)
{
    int status = 0;
    jb_order_obey_ties(contest->entry.order, contest->problem->dag);
    if (jb_target_is_fastest(contest->target))
        jb_draft_measure(&contest->entry, contest->problem);
    else
        status = jb_draft_retime(&contest->entry, contest->problem, contest->target, depth);
    struct jb_draft *best = &contest->attempt->draft;
    if (status == 0 && jb_target_prefers(contest->target, contest->entry.outcome, best->outcome))
        jb_draft_copy(best, &contest->entry, contest->problem);
    return status;
}

bool jb_contest_affords(const struct jb_contest *contest, double steps)
{
    struct jb_effort *effort = contest->problem->effort;
    return steps <= effort->solve_steps && !jb_effort_stopped(effort);
}

double jb_contest_good_enough(const struct jb_contest *contest)
{
    double bound = contest->attempt->bound.value;
    if (!jb_target_is_fastest(contest->target))
        return bound * (1 + contest->problem->gap);
    /* Whole numbers add up to a whole number. */
    if (contest->problem->is_integral)
        return ceil(bound * (1 - 1e-12));
    return bound * (1 + contest->problem->gap / 10);
}

static bool is_above(const struct jb_contest *contest, double value)
{
    struct jb_outcome best = contest->attempt->draft.outcome;
    contest->problem->effort->gap =
        jb_relative_gap(jb_target_value(contest->target, best), contest->attempt->bound.value);
    return (!jb_target_met(contest->target, best) ||
            jb_target_value(contest->target, best) > value) &&
           !jb_effort_stopped(contest->problem->effort);
}

bool jb_contest_is_open(const struct jb_contest *contest)
{
    return is_above(contest, jb_contest_good_enough(contest));
}

bool jb_contest_can_be_won(const struct jb_contest *contest)
{
    return is_above(contest, jb_min(jb_contest_good_enough(contest),
                                    contest->attempt->bound.value * (1 + 1e-9)));
}
