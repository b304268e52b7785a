#include "solver/planner/pursuit.h"

#include "solver/planner/methods.h"
#include "solver/planner/tune.h"
#include "solver/program/uniform.h"

#include <string.h>

/* Kept back from a limit, so that no rounding can take a plan over it. */
static const double reserve = 1e-10;

static int attempt_target(struct jb_attempt *attempt, const struct jb_problem *problem,
                          struct jb_target target, const struct jb_draft *known)
{
    attempt->gap = (double)NAN;
    int status = jb_draft_init(&attempt->draft, problem);
    if (status)
        return status;
    if (problem->algorithm == JB_ALGORITHM_AUTO)
        return jb_plan_automatically(attempt, problem, target, known);
    if (problem->algorithm == JB_ALGORITHM_TWO_CORE)
        return jb_plan_two_cores(attempt, problem, target, known);
    return jb_plan_by_paper(attempt, problem, problem->algorithm, target, known);
}

static struct jb_target exact_target(const struct jb_problem *problem, bool is_deadline,
                                     double limit)
{
    return (struct jb_target){is_deadline, limit, limit, problem->machine->idle_watts};
}

int jb_pursuit_init(struct jb_pursuit *pursuit, const struct jb_problem *problem)
{
    *pursuit =
        (struct jb_pursuit){.problem = problem, .least_energy_bound = problem->curves.least_joules};
    return attempt_target(&pursuit->top, problem, exact_target(problem, false, JB_INFINITY), NULL);
}

void jb_pursuit_free(struct jb_pursuit *pursuit)
{
    jb_attempt_free(&pursuit->top);
    jb_attempt_free(&pursuit->thrifty);
}

struct jb_target jb_pursuit_target(const struct jb_pursuit *pursuit, bool is_deadline, double limit)
{
    struct jb_target target = exact_target(pursuit->problem, is_deadline, limit);
    double least =
        is_deadline ? pursuit->top.draft.outcome.makespan : pursuit->problem->curves.least_joules;
    bool is_at_the_end = fabs(limit - least) <= reserve * limit && isfinite(limit);
    target.limit = is_at_the_end ? least : limit * (1 - reserve);
    return target;
}

bool jb_draft_meets(const struct jb_draft *draft, struct jb_target target)
{
    target.limit = target.stated_limit * (1 + reserve);
    return jb_target_met(target, draft->outcome);
}

/* Without idle power the least energy is known, and what is left to seek is the makespan. */
struct jb_target jb_pursuit_thrifty_target(const struct jb_pursuit *pursuit)
{
    const struct jb_problem *problem = pursuit->problem;
    return problem->machine->idle_watts > 0
               ? exact_target(problem, true, JB_INFINITY)
               : exact_target(problem, false, problem->curves.least_joules);
}

int jb_pursuit_find_thrifty(struct jb_pursuit *pursuit)
{
    const struct jb_problem *problem = pursuit->problem;
    bool has_idle_power = problem->machine->idle_watts > 0;
    if (pursuit->thrifty.draft.durations || !(has_idle_power || problem->curves.has_cheapest))
        return 0;
    struct jb_target target = jb_pursuit_thrifty_target(pursuit);
    int status = attempt_target(&pursuit->thrifty, problem, target, &pursuit->top.draft);
    if (has_idle_power)
        pursuit->least_energy_bound = pursuit->thrifty.bound.value;
    return status;
}

/* Makes `draft` the schedule of `model` with the best durations for the target. */
static int adapt(struct jb_draft *draft, const struct jb_problem *problem, struct jb_target target,
                 const struct jb_draft *model, enum jb_depth depth)
{
    if (problem->algorithm != JB_ALGORITHM_TWO_CORE) {
        jb_draft_copy(draft, model, problem);
        return jb_draft_retime(draft, problem, target, depth);
    }
    struct jb_attempt fresh = {0};
    int status = attempt_target(&fresh, problem, target, model);
    jb_draft_swap(draft, &fresh.draft);
    jb_attempt_free(&fresh);
    return status;
}

static int adapt_fastest(struct jb_draft *draft, const struct jb_problem *problem,
                         const struct jb_draft *top)
{
    struct jb_target target = exact_target(problem, true, top->outcome.makespan);
    if (problem->algorithm == JB_ALGORITHM_TWO_CORE)
        return adapt(draft, problem, target, top, JB_ROUGHLY);

    /* Even with all the cores' idle time to spend, there may be next to nothing to save. */
    struct jb_uniform least = {.cores = problem->cores};
    int status = jb_uniform_fit(&least, &problem->curves, target);
    double joules = top->outcome.energy - target.idle_watts * top->outcome.makespan;
    if (status == 0 && joules > least.joules * (1 + jb_max(problem->gap, problem->least_saving)))
        return adapt(draft, problem, target, top, JB_ROUGHLY);
    jb_draft_copy(draft, top, problem);
    return status;
}

/* A budget that does not bind leaves the durations off the critical path open; make them cheap. */
static int settle_loose_budget(struct jb_draft *draft, const struct jb_pursuit *pursuit,
                               struct jb_target target)
{
    const struct jb_problem *problem = pursuit->problem;
    struct jb_draft top;
    struct jb_draft settled = {0};
    int status = jb_draft_init(&top, problem);
    const struct jb_draft *model = &pursuit->top.draft;
    if (status == 0 && problem->algorithm != JB_ALGORITHM_TWO_CORE) {
        jb_draft_copy(&top, draft, problem);
        memcpy(top.durations, problem->curves.shortest, problem->dag->task_count * sizeof(double));
        jb_draft_measure(&top, problem);
        model = &top;
    }
    if (status == 0 && draft->outcome.makespan <= model->outcome.makespan * (1 + problem->gap)) {
        status = jb_draft_init(&settled, problem);
        if (status == 0)
            status = adapt_fastest(&settled, problem, model);
        if (status == 0 && jb_target_met(target, settled.outcome))
            jb_draft_swap(draft, &settled);
    }
    jb_draft_free(&settled);
    jb_draft_free(&top);
    return status;
}

static int fall_back(struct jb_draft *draft, struct jb_pursuit *pursuit, struct jb_target target)
{
    const struct jb_problem *problem = pursuit->problem;
    int status = target.is_deadline ? 0 : jb_pursuit_find_thrifty(pursuit);
    const struct jb_draft *extreme = jb_pursuit_extreme(pursuit, target);
    draft->outcome = (struct jb_outcome){JB_INFINITY, JB_INFINITY};
    if (status || !extreme->durations)
        return status;
    double least = jb_target_use(target, extreme->outcome);
    if (least >= target.limit && isinf(extreme->outcome.energy))
        return 0;
    target.limit = jb_max(target.limit, least);
    target.stated_limit = jb_max(target.stated_limit, least);
    return adapt(draft, problem, target, extreme, JB_FULLY);
}

static int pursue_ideal(struct jb_attempt *attempt, struct jb_pursuit *pursuit,
                        struct jb_target target, const struct jb_draft *known)
{
    const struct jb_problem *problem = pursuit->problem;
    const struct jb_draft *top = &pursuit->top.draft;
    int status;
    if (!target.is_deadline && top->outcome.energy <= target.stated_limit * (1 + jb_rounding)) {
        attempt->gap = pursuit->top.gap;
        status = jb_draft_init(&attempt->draft, problem);
        return status ? status : adapt_fastest(&attempt->draft, problem, top);
    }
    status = attempt_target(attempt, problem, target, known ? known : top);
    if (status == 0 && !jb_target_met(target, attempt->draft.outcome))
        return fall_back(&attempt->draft, pursuit, target);
    if (status == 0 && !target.is_deadline && problem->curves.has_top_speed &&
        !problem->effort->is_lean)
        status = settle_loose_budget(&attempt->draft, pursuit, target);
    return status;
}

/* The extreme does not depend on the target, so what it reaches can be asked for again. */
static int tune_extreme(struct jb_draft *draft, struct jb_pursuit *pursuit, struct jb_target target)
{
    int status = target.is_deadline ? 0 : jb_pursuit_find_thrifty(pursuit);
    const struct jb_draft *extreme = jb_pursuit_extreme(pursuit, target);
    if (status || !extreme->durations || isinf(extreme->outcome.energy))
        return status;
    jb_draft_copy(draft, extreme, pursuit->problem);
    return jb_tune(draft, NULL, pursuit->problem, target);
}

static int pursue_real(struct jb_attempt *attempt, struct jb_pursuit *pursuit,
                       struct jb_target target, const struct jb_draft *known)
{
    struct jb_draft *draft = &attempt->draft;
    int status = pursue_ideal(attempt, pursuit, target, known);
    if (status || pursuit->problem->has_ideal_clocks || isinf(draft->outcome.makespan))
        return status;
    status = jb_tune(draft, &pursuit->top.draft, pursuit->problem, target);
    return status || jb_draft_meets(draft, target) ? status : tune_extreme(draft, pursuit, target);
}

/* The best schedule for ideal clocks need not be the best on real ones, so auto tries the paper's.
 */
static int rival_with_paper(struct jb_draft *draft, const struct jb_problem *problem,
                            struct jb_target target)
{
    struct jb_problem named = *problem;
    named.algorithm = JB_ALGORITHM_SMALL_DELAYS;
    struct jb_pursuit pursuit;
    struct jb_attempt rival = {0};
    int status = jb_pursuit_init(&pursuit, &named);
    if (status == 0)
        status = pursue_real(&rival, &pursuit, target, NULL);
    if (status == 0 && jb_draft_meets(&rival.draft, target) &&
        jb_target_prefers(target, rival.draft.outcome, draft->outcome))
        jb_draft_swap(draft, &rival.draft);
    jb_attempt_free(&rival);
    jb_pursuit_free(&pursuit);
    return status;
}

int jb_pursue(struct jb_attempt *attempt, struct jb_pursuit *pursuit, struct jb_target target,
              const struct jb_draft *known)
{
    const struct jb_problem *problem = pursuit->problem;
    int status = pursue_real(attempt, pursuit, target, known);
    if (status || problem->has_ideal_clocks || problem->algorithm != JB_ALGORITHM_AUTO ||
        problem->favours_locality || jb_effort_stopped(problem->effort))
        return status;
    return rival_with_paper(&attempt->draft, problem, target);
}
