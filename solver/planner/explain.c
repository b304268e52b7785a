#include "solver/planner/explain.h"

#include <stdio.h>

static const double notable_lean_gap = 0.05;

/* To the six digits that %g shows, so that a figure from a message works when it is given back. */
static double to_six_digits(double value, double (*direction)(double), double slip)
{
    if (!(value > 0))
        return 0;
    double unit = pow(10, floor(log10(value)) - 5);
    return direction(value * (1 + slip) / unit) * unit;
}

bool jb_slowing_saves_nothing(const struct jb_problem *problem)
{
    double watts = problem->machine->idle_watts / problem->cores;
    bool has_choice = false;
    for (uint32_t s = 0; s < problem->curves.shape_count; s++) {
        const struct jb_shape *shape = &problem->curves.shapes[s];
        if (shape->size > 0 && jb_shape_best_seconds(shape, watts) > shape->shortest)
            return false;
        has_choice |= shape->size > 0 && shape->cheapest > shape->shortest;
    }
    return has_choice;
}

int jb_explain_miss(const struct jb_planner *planner, struct jb_target target,
                    const struct jb_draft *nearest)
{
    const struct jb_pursuit *pursuit = &planner->pursuit;
    const struct jb_draft *extreme = jb_pursuit_extreme(pursuit, target);
    if (!planner->problem.has_ideal_clocks && isfinite(nearest->outcome.makespan))
        extreme = nearest;
    const char *unit = target.is_deadline ? "s" : "J";
    const char *quantity = target.is_deadline ? "makespan" : "energy";
    double bound = target.is_deadline ? pursuit->top.bound.value : pursuit->least_energy_bound;
    double least = extreme->durations ? jb_target_use(target, extreme->outcome) : bound;
    bool is_reached = extreme->durations && isfinite(extreme->outcome.energy);

    char band[128] = "";
    if (bound < least * (1 - 1e-5))
        snprintf(band, sizeof band, ", and no plan can go below %g %s",
                 to_six_digits(bound, floor, 0), unit);
    /* With guessed costs, the share is the only figure that the user knows. */
    char shares[128] = "";
    double share = planner->goal.energy_share + planner->goal.deadline_share;
    if (share > 0)
        snprintf(shares, sizeof shares, "; that is %.4g%% of full speed's, and the goal is %.4g%%",
                 100 * share * least / target.stated_limit, 100 * share);
    bool is_racing = !target.is_deadline && jb_slowing_saves_nothing(&planner->problem);
    return jb_fail(
        JB_ERROR_UNREACHABLE, "the %s of %g %s %s: the least %s that can be %s is %g %s%s%s%s",
        target.is_deadline ? "deadline" : "budget", target.stated_limit, unit,
        target.stated_limit > bound ? "cannot be met by any plan that was found" : "cannot be met",
        quantity, is_reached ? "reached" : "approached", to_six_digits(least, ceil, -1e-12), unit,
        shares, band, is_racing ? " (with this idle power, slowing down saves nothing)" : "");
}

static int note_estimates(jb_plan *plan, const jb_graph *graph)
{
    unsigned learned = 0;
    unsigned guessed = 0;
    double seconds = 0;
    JB_EACH_PROFILE (profile, &graph->profiles) {
        if (profile->cost.learned) {
            learned += profile->users;
        } else if (profile->cost.assumed) {
            guessed += profile->users;
            seconds += profile->cost.seconds * profile->users;
        }
    }
    unsigned count = graph->task_count;
    int status = 0;
    if (guessed > 0)
        status = jb_plan_add_note(
            plan, "%u of the %u tasks have no cost; each was planned as %g s on average", guessed,
            count, seconds / guessed);
    if (status == 0 && learned > 0)
        status = jb_plan_add_note(plan, "%u of the %u tasks have costs learned from earlier runs",
                                  learned, count);
    return status;
}

int jb_explain_plan(jb_plan *plan, const struct jb_planner *planner, const char *result)
{
    const struct jb_problem *problem = &planner->problem;
    int status = note_estimates(plan, planner->graph);
    if (status == 0 && jb_slowing_saves_nothing(problem))
        status = jb_plan_add_note(plan,
                                  "slowing down saves nothing: at %g W of idle power, finishing at "
                                  "full speed is cheapest, and only tasks with slack run slower",
                                  problem->machine->idle_watts);
    if (status == 0 && (planner->was_cut_short || planner->effort.stopped))
        status = jb_plan_add_note(plan, "%s; this is the best %s so far",
                                  planner->was_interrupted ? "planning was interrupted"
                                                           : "the time limit was reached",
                                  result);
    else if (status == 0 && plan->gap > problem->gap && isinf(planner->effort.solve_steps))
        status = jb_plan_add_note(plan, "rounding stopped the solver at a gap of %.2g, above %g",
                                  plan->gap, problem->gap);
    else if (status == 0 && planner->effort.is_lean && plan->gap > notable_lean_gap)
        status = jb_plan_add_note(plan,
                                  "on a graph this large the solver stopped at a gap of %.2g; "
                                  "set a gap to make it go on, for more time and memory",
                                  plan->gap);
    if (status == 0 && !problem->has_ideal_clocks)
        status = jb_plan_add_note(
            plan, "the plan allows for %s; the bound does not, so it may be out of reach",
            !problem->machine->domains             ? "the time to switch a clock"
            : problem->machine->switch_seconds > 0 ? "shared clocks and the time to switch them"
                                                   : "shared clocks");
    if (status == 0 && problem->min_duration > 0)
        status = jb_plan_add_note(plan,
                                  "the bound holds only for schedules in which every task lasts at "
                                  "least %g s",
                                  problem->min_duration);
    return status;
}
