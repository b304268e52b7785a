/* Validates a plan from the model alone, sharing no logic with the code that makes plans. */
#include "solver/check/certificate.h"
#include "solver/check/clocks.h"
#include "solver/check/placement.h"
#include "solver/check/task_cost.h"
#include "solver/check/timeline.h"

#include <math.h>

/* What the segments add up to. */
struct totals {
    double makespan;
    double energy;
    double energy_doubt;
};

static bool exceeds(double value, double limit)
{
    return value > limit + JB_CHECK_TOLERANCE * fabs(limit);
}

static int check_cores(const jb_plan *plan)
{
    if (jb_check_cores(plan))
        return JB_ERROR_CHECK;
    if (plan->algorithm == JB_ALGORITHM_TWO_CORE && plan->cores > 2)
        return jb_fail(JB_ERROR_CHECK, "a two-core plan cannot have %d cores", plan->cores);
    return 0;
}

static int check_tasks(struct totals *totals, const jb_plan *plan)
{
    const jb_graph *graph = plan->graph;
    long double joules = 0;
    for (jb_task j = 0; j < graph->task_count; j++) {
        size_t count;
        const jb_segment *segments = jb_plan_segments(plan, j, &count);
        struct jb_task_energy energy;
        int status = jb_check_segments(plan, segments, count);
        if (status == 0)
            status = jb_check_tie(graph->tasks[j].tie, segments, count);
        if (status == 0)
            status = jb_check_task_cost(&energy, jb_graph_cost(graph, j), plan->machine, segments,
                                        count);
        if (status)
            return jb_fail(status, "task \"%.200s\": %s", JB_TASK_ID(graph, j), jb_last_error());
        joules += (long double)energy.joules;
        totals->energy_doubt += energy.doubt;
        totals->makespan = fmax(totals->makespan, segments[count - 1].end);
    }
    totals->energy = (double)joules + plan->machine->idle_watts * totals->makespan;
    return 0;
}

static int check_stated_totals(const jb_plan *plan, const struct totals *totals)
{
    if (!(fabs(plan->makespan - totals->makespan) <= JB_CHECK_TOLERANCE * totals->makespan))
        return jb_fail(JB_ERROR_CHECK,
                       "the plan states a makespan of %.12g s, but its last task ends at %.12g s",
                       plan->makespan, totals->makespan);
    if (!isfinite(totals->energy) || !(fabs(plan->energy - totals->energy) <=
                                       JB_CHECK_TOLERANCE * totals->energy + totals->energy_doubt))
        return jb_fail(JB_ERROR_CHECK,
                       "the plan states an energy of %.12g J, but its tasks and idle power use "
                       "%.12g J",
                       plan->energy, totals->energy);
    return 0;
}

/* A target or a bound that does not apply is NAN, which nothing exceeds. */
static int check_goal(const jb_plan *plan, const struct totals *totals)
{
    double energy = fmax(plan->energy, totals->energy - totals->energy_doubt);
    if (exceeds(energy, plan->budget))
        return jb_fail(JB_ERROR_CHECK,
                       "the plan misses its goal: its energy of %.12g J is above the budget of "
                       "%.12g J",
                       energy, plan->budget);
    if (exceeds(totals->makespan, plan->deadline))
        return jb_fail(JB_ERROR_CHECK,
                       "the plan misses its goal: its makespan of %.12g s is past the deadline of "
                       "%.12g s",
                       totals->makespan, plan->deadline);
    if (!plan->meets_goal)
        return jb_fail(JB_ERROR_CHECK, "the plan misses its goal: it states meets_goal false");
    if (plan->objective == JB_OBJECTIVE_ENERGY && isnan(plan->deadline))
        return jb_fail(JB_ERROR_CHECK, "the plan's objective is energy, but it has no deadline");
    return 0;
}

static int check_claims(const jb_plan *plan)
{
    if (exceeds(plan->lower_bound, plan->makespan))
        return jb_fail(JB_ERROR_CHECK,
                       "the lower bound of %.12g s is above the plan's own makespan of %.12g s",
                       plan->lower_bound, plan->makespan);
    if (exceeds(plan->energy_lower_bound, plan->energy))
        return jb_fail(JB_ERROR_CHECK,
                       "the energy lower bound of %.12g J is above the plan's own %.12g J",
                       plan->energy_lower_bound, plan->energy);
    if (exceeds(1, plan->guarantee))
        return jb_fail(JB_ERROR_CHECK, "a guarantee of %.12g claims to beat the optimum",
                       plan->guarantee);
    double promised = plan->guarantee * plan->lower_bound * (1 + 2 * fmax(plan->gap, 1e-3));
    if (plan->objective == JB_OBJECTIVE_MAKESPAN && promised > 0 && plan->makespan > promised)
        return jb_fail(
            JB_ERROR_CHECK,
            "the makespan is %.6g times the lower bound, which breaks the guarantee of %.6g",
            plan->makespan / plan->lower_bound, plan->guarantee);
    return 0;
}

int jb_plan_check(const jb_plan *plan)
{
    if (!plan)
        return jb_fail(JB_ERROR_INVALID, "jb_plan_check: plan is NULL");
    struct totals totals = {0};
    int status = check_cores(plan);
    if (status == 0)
        status = check_tasks(&totals, plan);
    if (status == 0)
        status = jb_check_precedence(plan);
    if (status == 0)
        status = jb_check_overlaps(plan);
    if (status == 0)
        status = jb_check_clocks(plan);
    if (status == 0)
        status = check_stated_totals(plan, &totals);
    if (status == 0)
        status = check_goal(plan, &totals);
    if (status == 0)
        status = check_claims(plan);
    return status ? status : jb_check_certificates(plan);
}
