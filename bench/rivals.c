#include "bench/rivals.h"

#include "solver/model/plan.h"
#include "solver/planner/draft.h"
#include "solver/program/uniform.h"
#include "solver/schedule/heft.h"

static jb_goal goal_of(const jb_plan *plan, jb_algorithm algorithm)
{
    bool is_fastest = isnan(plan->budget);
    return JB_GOAL(.joules = is_fastest ? 0 : plan->budget, .fastest = is_fastest,
                   .algorithm = algorithm);
}

double heft_seconds(const jb_plan *plan)
{
    jb_goal goal = goal_of(plan, JB_ALGORITHM_AUTO);
    double budget = goal.fastest ? JB_INFINITY : goal.joules;
    struct jb_problem problem;
    struct jb_draft draft = {0};
    double steps = 0;
    int status = jb_problem_init(&problem, plan->graph, plan->machine, &goal, NULL);
    if (status == 0)
        status = jb_draft_init(&draft, &problem);
    if (status == 0)
        status = jb_uniform_fit(&(struct jb_uniform){.cores = 1, .point = draft.durations},
                                &problem.curves, (struct jb_target){false, budget, budget, 0});
    if (status == 0)
        status = jb_heft_schedule(draft.order, jb_workload_of(&problem, draft.durations), &steps);
    if (status == 0)
        jb_draft_measure(&draft, &problem);
    double seconds = status ? (double)NAN : draft.outcome.makespan;
    jb_draft_free(&draft);
    jb_problem_free(&problem);
    return seconds;
}

double paper_seconds(const jb_plan *plan)
{
    const jb_algorithm algorithms[] = {JB_ALGORITHM_LIST, JB_ALGORITHM_SMALL_DELAYS,
                                       JB_ALGORITHM_LARGE_DELAYS};
    double seconds = (double)NAN;
    for (size_t k = 0; k < JB_COUNT(algorithms) && isnan(seconds); k++) {
        jb_goal goal = goal_of(plan, algorithms[k]);
        jb_plan *rival;
        if (jb_plan_new(&rival, plan->graph, plan->machine, &goal) == 0)
            seconds = rival->makespan;
        jb_plan_free(rival);
    }
    return seconds;
}

double budget_between_ends(const jb_graph *graph, const jb_machine *machine, double position)
{
    struct jb_curves curves;
    double joules = (double)NAN;
    if (jb_curves_init(&curves, graph, machine, 0) == 0)
        joules = curves.least_joules + position * (curves.top_joules - curves.least_joules);
    jb_curves_free(&curves);
    return joules;
}
