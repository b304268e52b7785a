#include "solver/bound/windows.h"
#include "solver/planner/contest.h"
#include "solver/planner/relaxation.h"

#include <string.h>

enum {
    MOST_ROUNDS = 6
};

/* Times `relaxed` under the windows so far, and adds those that it breaks. */
static int add_windows(struct jb_contest *contest, struct jb_windows *windows)
{
    const struct jb_problem *problem = contest->problem;
    struct jb_precedence precedence;
    int status = jb_precedence_init(
        &precedence, (struct jb_precedence_options){.dag = problem->dag,
                                                    .cores = problem->cores,
                                                    .spans = windows->spans,
                                                    .span_count = windows->span_count});
    if (status == 0) {
        double makespan = jb_precedence_time(&precedence, contest->relaxed, true);
        status = jb_windows_add_broken(
            windows, (struct jb_timed_point){contest->relaxed, precedence.finish, makespan},
            jb_target_is_fastest(contest->target) ? 1e-9 : problem->gap, problem->effort);
    }
    jb_precedence_free(&precedence);
    return status;
}

static int solve_with(struct jb_contest *contest, const struct jb_windows *windows,
                      enum jb_delay_rule delay_rule)
{
    const struct jb_problem *problem = contest->problem;
    const struct jb_draft *best = &contest->attempt->draft;
    struct jb_relaxation relaxation;
    int status = jb_relax(&relaxation, problem,
                          (struct jb_precedence_options){.delay_rule = delay_rule,
                                                         .spans = windows->spans,
                                                         .span_count = windows->span_count},
                          contest->target, best);
    if (status == 0 && relaxation.is_feasible) {
        if (relaxation.solution.bound.value > contest->attempt->bound.value)
            contest->attempt->gap = jb_incumbent_gap(&relaxation.solution);
        jb_bound_take_better(&contest->attempt->bound, &relaxation.solution.bound);
        memcpy(contest->relaxed, relaxation.solution.point,
               problem->dag->task_count * sizeof(double));
    }
    jb_relaxation_free(&relaxation);
    return status;
}

int jb_contest_tighten(struct jb_contest *contest)
{
    const struct jb_problem *problem = contest->problem;
    struct jb_effort *effort = problem->effort;
    double until = effort->spent + effort->search_steps / 2;
    struct jb_windows windows;
    int status = jb_windows_init(&windows, problem->dag, problem->curves.shortest, problem->cores,
                                 problem->team);
    for (int round = 0; status == 0 && round < MOST_ROUNDS; round++) {
        uint32_t known = windows.span_count;
        if (jb_contest_is_open(contest) && (round == 0 || effort->spent < until))
            status = add_windows(contest, &windows);
        if (status || windows.span_count == known)
            break;
        status = solve_with(contest, &windows, JB_DELAYS_IGNORED);
    }
    if (status == 0 && problem->longest_delay > 0 && !effort->is_lean && windows.span_count > 0 &&
        jb_contest_is_open(contest))
        status = solve_with(contest, &windows, JB_DELAYS_CUT);
    jb_windows_free(&windows);
    return status;
}
