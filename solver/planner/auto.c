/* The default: the paper's plan, then rivals from other schedulers, a stronger bound, and search.
 */
#include "solver/planner/contest.h"
#include "solver/planner/methods.h"
#include "solver/program/uniform.h"
#include "solver/schedule/cluster.h"
#include "solver/schedule/heft.h"
#include "solver/schedule/list.h"

#include <string.h>

static void set_durations(struct jb_contest *contest, const double *durations)
{
    memcpy(contest->entry.durations, durations, contest->problem->dag->task_count * sizeof(double));
}

/* What the named algorithm does when it misses: it times the order of its extreme again. */
static int fall_back_as_paper(struct jb_contest *contest, struct jb_draft *draft,
                              jb_algorithm algorithm)
{
    const struct jb_problem *problem = contest->problem;
    struct jb_attempt extreme = {0};
    int status = jb_draft_init(&extreme.draft, problem);
    if (status == 0)
        status = jb_plan_by_paper(&extreme, problem, algorithm, jb_target_opposite(contest->target),
                                  NULL);
    if (status == 0 && jb_target_met(contest->target, extreme.draft.outcome)) {
        jb_draft_swap(draft, &extreme.draft);
        status = jb_draft_retime(draft, problem, contest->target, JB_FULLY);
    }
    jb_attempt_free(&extreme);
    return status;
}

static int plan_as_paper(struct jb_contest *contest, struct jb_attempt *rival,
                         jb_algorithm algorithm, const struct jb_draft *known)
{
    const struct jb_problem *problem = contest->problem;
    struct jb_relaxation relaxation;
    int status = jb_relax_by_paper(&relaxation, problem, algorithm, contest->target, known);
    if (status == 0 && relaxation.is_feasible)
        status = jb_follow_by_paper(rival, problem, &relaxation, contest->target);
    if (status == 0 && relaxation.is_feasible && algorithm == JB_ALGORITHM_SMALL_DELAYS)
        status = jb_contest_draw_up_timetable(contest, &relaxation, rival);
    jb_relaxation_free(&relaxation);
    return status;
}

static int enter_paper(struct jb_contest *contest, jb_algorithm algorithm,
                       const struct jb_draft *known)
{
    struct jb_attempt *attempt = contest->attempt;
    struct jb_attempt rival = {.gap = (double)NAN};
    int status = jb_draft_init(&rival.draft, contest->problem);
    if (status == 0)
        status = plan_as_paper(contest, &rival, algorithm, known);
    if (status == 0 && isfinite(rival.draft.outcome.makespan) &&
        !jb_target_met(contest->target, rival.draft.outcome) &&
        !jb_effort_stopped(contest->problem->effort))
        status = fall_back_as_paper(contest, &rival.draft, algorithm);
    if (status == 0 && isfinite(rival.draft.outcome.makespan)) {
        if (isinf(attempt->draft.outcome.makespan) ||
            jb_target_prefers(contest->target, rival.draft.outcome, attempt->draft.outcome))
            jb_draft_swap(&attempt->draft, &rival.draft);
        if (rival.bound.value >= attempt->bound.value)
            attempt->gap = rival.gap;
        jb_bound_take_better(&attempt->bound, &rival.bound);
    }
    jb_attempt_free(&rival);
    return status;
}

/* With its delays cut, the program of small-delays is valid for any graph; without any, it is
 * list's. */
static int enter_papers(struct jb_contest *contest, const struct jb_draft *known)
{
    const struct jb_problem *problem = contest->problem;
    int status = enter_paper(contest, JB_ALGORITHM_SMALL_DELAYS, known);
    if (status == 0 && problem->cores == problem->dag->task_count && problem->delay_ratio > 1 &&
        isfinite(problem->delay_ratio) && jb_contest_can_be_won(contest))
        status = enter_paper(contest, JB_ALGORITHM_LARGE_DELAYS, known);
    return status;
}

static int enter_heft(struct jb_contest *contest, const double *durations, uint32_t cores)
{
    const struct jb_problem *problem = contest->problem;
    double count = problem->dag->task_count;
    if (!jb_contest_can_be_won(contest) ||
        !jb_contest_affords(contest, count * (count / 4 + cores)))
        return 0;
    set_durations(contest, durations);
    int status =
        jb_heft_schedule(contest->entry.order, (struct jb_workload){problem->dag, durations, cores},
                         &problem->effort->spent);
    return status ? status : jb_contest_judge(contest, JB_QUICKLY);
}

static bool one_core_loses(const struct jb_contest *contest)
{
    const struct jb_curves *curves = &contest->problem->curves;
    double least_work = 0;
    for (jb_task j = 0; j < curves->task_count; j++)
        least_work += curves->shortest[j];
    struct jb_outcome best = contest->attempt->draft.outcome;
    double longest = contest->target.is_deadline ? contest->target.stated_limit : best.makespan;
    return jb_target_met(contest->target, best) && least_work > longest * (1 + jb_rounding);
}

/* Large delays can make fewer cores, or coarser grains of work, the faster choice. */
static int enter_clusters(struct jb_contest *contest)
{
    const struct jb_problem *problem = contest->problem;
    double count = problem->dag->task_count;
    double work = 0;
    for (jb_task j = 0; j < problem->dag->task_count; j++)
        work += contest->uniform[j];
    int status = 0;
    for (uint32_t parts = one_core_loses(contest) ? 2 : 1; status == 0 && parts < count;
         parts += 1 + parts / 2) {
        struct jb_workload workload = {problem->dag, contest->uniform,
                                       parts == 1 ? 1 : problem->cores};
        bool is_affordable = problem->effort->spent + count * problem->cores < contest->until;
        if (!jb_contest_is_open(contest) || (parts > 1 && !is_affordable))
            break;
        set_durations(contest, contest->uniform);
        problem->effort->spent += count * workload.cores + 40.0 * problem->dag->edge_count;
        status = jb_cluster_schedule(contest->entry.order, workload, work / parts);
        if (status == 0)
            status = jb_contest_judge(contest, JB_QUICKLY);
        if (status == 0 && parts > 1 && parts < problem->cores && !problem->dag->ties)
            status = enter_heft(contest, contest->uniform, parts);
    }
    return status;
}

static int enter_rivals(struct jb_contest *contest, const struct jb_draft *known)
{
    const struct jb_problem *problem = contest->problem;
    struct jb_uniform uniform = {.cores = problem->cores, .point = contest->uniform};
    int status = jb_uniform_fit(&uniform, &problem->curves, contest->target);
    if (status == 0)
        status = enter_heft(contest, contest->uniform, problem->cores);
    if (status == 0 && known && jb_contest_is_open(contest)) {
        jb_draft_copy(&contest->entry, known, problem);
        status = jb_contest_judge(contest, JB_QUICKLY);
    }
    if (status == 0 && problem->longest_delay > 0)
        status = enter_clusters(contest);
    return status;
}

static int hold_contest(struct jb_contest *contest, const struct jb_draft *known)
{
    const struct jb_problem *problem = contest->problem;
    struct jb_effort *effort = problem->effort;
    int status = enter_papers(contest, known);
    if (status || isinf(contest->attempt->draft.outcome.makespan) ||
        !jb_contest_can_be_won(contest))
        return status;
    /* Another order would win by less than its waits between cores may cost. */
    if (problem->favours_locality && !effort->is_lean && problem->longest_delay == 0 &&
        !problem->dag->ties)
        return jb_contest_retime(contest);
    if (effort->is_lean && !jb_contest_is_open(contest))
        return 0;
    memcpy(contest->relaxed, contest->attempt->draft.durations,
           problem->dag->task_count * sizeof(double));

    contest->until = effort->spent + effort->search_steps / 4;
    status = enter_rivals(contest, known);
    if (status == 0)
        status = jb_contest_retime(contest);
    if (status == 0 && jb_contest_is_open(contest) && problem->cores < problem->dag->task_count &&
        jb_contest_affords(contest, 200.0 * problem->dag->task_count))
        status = jb_contest_tighten(contest);

    contest->until = effort->spent + effort->search_steps;
    return status ? status : jb_contest_improve(contest);
}

int jb_plan_automatically(struct jb_attempt *attempt, const struct jb_problem *problem,
                          struct jb_target target, const struct jb_draft *known)
{
    struct jb_contest contest;
    int status = jb_contest_init(&contest, attempt, problem, target);
    if (status == 0)
        status = hold_contest(&contest, known);
    jb_contest_free(&contest);
    return status;
}
