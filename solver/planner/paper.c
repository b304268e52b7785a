#include "solver/base/error.h"
#include "solver/planner/methods.h"
#include "solver/schedule/bands.h"
#include "solver/schedule/list.h"

#include <stdlib.h>
#include <string.h>

/* Between two cores, where the machine does not say. */
static const double usual_delay_seconds = 1e-7;

static int schedule(struct jb_draft *draft, const struct jb_problem *problem,
                    struct jb_precedence *precedence, const double *point)
{
    uint32_t count = problem->dag->task_count;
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

/* The makespan with a wait for every task that needs news from another core. */
static double makespan_in_practice(const struct jb_draft *draft, const struct jb_problem *problem)
{
    double delay = problem->machine->delay_seconds;
    return draft->outcome.makespan + (delay > 0 ? delay : usual_delay_seconds) *
                                         jb_count_crossings(draft->order, problem->dag) /
                                         problem->cores;
}

enum layout {
    IN_ROWS,
    IN_BANDS,
    BY_THE_PAPER
};

static int lay_out_as(enum layout layout, struct jb_draft *draft, const struct jb_problem *problem,
                      struct jb_relaxation *relaxation)
{
    const double *point = relaxation->solution.point;
    struct jb_workload workload = jb_workload_of(problem, point);
    memcpy(draft->durations, point, problem->dag->task_count * sizeof *point);
    int status = layout == IN_ROWS    ? jb_row_schedule(draft->order, workload)
                 : layout == IN_BANDS ? jb_band_schedule(draft->order, workload)
                                      : schedule(draft, problem, &relaxation->precedence, point);
    if (status == 0) {
        jb_order_obey_ties(draft->order, problem->dag);
        jb_draft_measure(draft, problem);
    }
    return status;
}

static int lay_out(struct jb_draft *draft, const struct jb_problem *problem,
                   struct jb_relaxation *relaxation)
{
    double good_enough = relaxation->solution.outcome.makespan * (1 + problem->gap / 2);
    enum layout layout = !problem->favours_locality                   ? BY_THE_PAPER
                         : jb_has_rows(jb_workload_of(problem, NULL)) ? IN_ROWS
                                                                      : IN_BANDS;
    int status = lay_out_as(layout, draft, problem, relaxation);
    struct jb_draft rival = {0};
    while (status == 0 && layout++ != BY_THE_PAPER && draft->outcome.makespan > good_enough) {
        status = rival.durations ? 0 : jb_draft_init(&rival, problem);
        if (status == 0)
            status = lay_out_as(layout, &rival, problem, relaxation);
        if (status == 0 &&
            makespan_in_practice(&rival, problem) <= makespan_in_practice(draft, problem))
            jb_draft_swap(draft, &rival);
    }
    jb_draft_free(&rival);
    return status;
}

int jb_follow_by_paper(struct jb_attempt *attempt, const struct jb_problem *problem,
                       struct jb_relaxation *relaxation, struct jb_target target)
{
    struct jb_draft *draft = &attempt->draft;
    struct jb_incumbent *solution = &relaxation->solution;
    attempt->gap = jb_incumbent_gap(solution);
    jb_bound_take_better(&attempt->bound, &solution->bound);
    int status = lay_out(draft, problem, relaxation);
    if (status)
        return status;

    /* The schedule is longer than the program thought, which a deadline or idle power notices. */
    bool costs_more = draft->outcome.energy > solution->outcome.energy * (1 + jb_rounding);
    if (!jb_target_met(target, draft->outcome) || (target.is_deadline && costs_more))
        return jb_draft_retime(draft, problem, target, JB_FULLY);
    return 0;
}

int jb_relax_by_paper(struct jb_relaxation *relaxation, const struct jb_problem *problem,
                      jb_algorithm algorithm, struct jb_target target, const struct jb_draft *known)
{
    struct jb_precedence_options options = {0};
    bool is_yardstick = jb_target_is_fastest(target) && !problem->seeks_fastest;
    if (problem->longest_delay > 0 && !(problem->effort->is_lean && is_yardstick)) {
        bool is_scaled = algorithm == JB_ALGORITHM_LARGE_DELAYS;
        options.delay_rule = is_scaled ? JB_DELAYS_SCALED : JB_DELAYS_CUT;
        options.delay_ratio = is_scaled ? problem->delay_ratio : 0;
    }
    /* Without a hint the plan depends on the target alone, so auto can match it exactly. */
    int status = jb_relax(relaxation, problem, options, target, NULL);
    if (status == 0 && !relaxation->is_feasible && known && jb_target_met(target, known->outcome)) {
        jb_relaxation_free(relaxation);
        status = jb_relax(relaxation, problem, options, target, known);
    }
    return status;
}

int jb_plan_by_paper(struct jb_attempt *attempt, const struct jb_problem *problem,
                     jb_algorithm algorithm, struct jb_target target, const struct jb_draft *known)
{
    struct jb_relaxation relaxation;
    int status = jb_relax_by_paper(&relaxation, problem, algorithm, target, known);
    if (status == 0 && relaxation.is_feasible)
        status = jb_follow_by_paper(attempt, problem, &relaxation, target);
    jb_relaxation_free(&relaxation);
    return status;
}
