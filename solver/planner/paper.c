#include "solver/base/error.h"
#include "solver/planner/methods.h"
#include "solver/planner/relaxation.h"
#include "solver/schedule/list.h"

#include <stdlib.h>
#include <string.h>

static int schedule(struct jb_draft *draft, const struct jb_problem *problem,
                    struct jb_precedence *precedence, const double *point)
{
    uint32_t count = problem->dag->task_count;
    memcpy(draft->durations, point, count * sizeof *point);
    if (problem->longest_delay == 0)
        return jb_list_schedule(draft->order, jb_workload_of(problem, point), NULL);

    jb_task *favoured = malloc(count * sizeof *favoured);
    if (!favoured)
        return jb_out_of_memory();
    jb_precedence_favour(precedence, point, favoured);
    int status = 0;
    if (problem->cores == count)
        jb_chain_schedule(draft->order, problem->dag, favoured);
    else
        status = jb_list_schedule(draft->order, jb_workload_of(problem, point), favoured);
    free(favoured);
    return status;
}

static int follow_solution(struct jb_attempt *attempt, const struct jb_problem *problem,
                           struct jb_relaxation *relaxation, struct jb_target target)
{
    struct jb_draft *draft = &attempt->draft;
    struct jb_incumbent *solution = &relaxation->solution;
    attempt->gap = jb_incumbent_gap(solution);
    jb_bound_take_better(&attempt->bound, &solution->bound);
    int status = schedule(draft, problem, &relaxation->precedence, solution->point);
    if (status)
        return status;
    jb_order_obey_ties(draft->order, problem->dag);
    jb_draft_measure(draft, problem);

    /* The schedule is longer than the program thought, which a deadline or idle power notices. */
    bool costs_more = draft->outcome.energy > solution->outcome.energy * (1 + jb_rounding);
    if (!jb_target_met(target, draft->outcome) || (target.is_deadline && costs_more))
        return jb_draft_retime(draft, problem, target, false);
    return 0;
}

int jb_plan_by_paper(struct jb_attempt *attempt, const struct jb_problem *problem,
                     jb_algorithm algorithm, struct jb_target target, const struct jb_draft *known)
{
    struct jb_precedence_options options = {0};
    if (problem->longest_delay > 0) {
        bool is_scaled = algorithm == JB_ALGORITHM_LARGE_DELAYS;
        options.delay_rule = is_scaled ? JB_DELAYS_SCALED : JB_DELAYS_CUT;
        options.delay_ratio = is_scaled ? problem->delay_ratio : 0;
    }
    /* Without a hint the plan depends on the target alone, so auto can match it exactly. */
    struct jb_relaxation relaxation;
    int status = jb_relax(&relaxation, problem, options, target, NULL);
    if (status == 0 && !relaxation.is_feasible && known && jb_target_met(target, known->outcome)) {
        jb_relaxation_free(&relaxation);
        status = jb_relax(&relaxation, problem, options, target, known);
    }
    if (status == 0 && relaxation.is_feasible)
        status = follow_solution(attempt, problem, &relaxation, target);
    jb_relaxation_free(&relaxation);
    return status;
}
