#include "solver/base/error.h"
#include "solver/base/options.h"
#include "solver/planner/problem.h"

#include <limits.h>
#include <math.h>

static const double least_gap = 1e-9;

static int check_numbers(const jb_goal *goal)
{
    const struct {
        const char *name;
        double value;
    } fields[] = {{"joules", goal->joules},     {"energy_share", goal->energy_share},
                  {"deadline", goal->deadline}, {"deadline_share", goal->deadline_share},
                  {"gap", goal->gap},           {"time_limit", goal->time_limit},
                  {"effort", goal->effort},     {"rho", goal->rho},
                  {"ratio", goal->ratio}};
    for (size_t k = 0; k < JB_COUNT(fields); k++)
        if (!(fields[k].value >= 0 && fields[k].value <= 1e100))
            return jb_fail(JB_ERROR_INVALID,
                           "the goal's %s must be positive and finite, up to 1e100, not %g",
                           fields[k].name, fields[k].value);
    if (goal->cores < 0 || goal->cores > JB_MAX_CORES)
        return jb_fail(JB_ERROR_INVALID, "cores must be from 1 to %d, not %d", JB_MAX_CORES,
                       goal->cores);
    if (goal->threads > INT_MAX)
        return jb_fail(JB_ERROR_INVALID, "threads must be a count, not %zu; was it negative?",
                       goal->threads);
    if (goal->gap != 0 && (goal->gap < least_gap || goal->gap > 1))
        return jb_fail(JB_ERROR_INVALID, "gap must be from %g to 1, not %g", least_gap, goal->gap);
    return goal->threads == 0 ? jb_team_check_environment() : 0;
}

static int check_delay_option(const jb_goal *goal, const char *name, double value,
                              jb_algorithm algorithm)
{
    if (value > 0 && goal->algorithm != algorithm)
        return jb_fail(JB_ERROR_INVALID, "%s goes with the algorithm %s only", name,
                       jb_algorithm_name(algorithm));
    if (value > 0 && value < 1)
        return jb_fail(JB_ERROR_INVALID, "%s assumes that %s is at least 1, not %g",
                       jb_algorithm_name(algorithm), name, value);
    return 0;
}

int jb_goal_read(jb_goal *known, const jb_goal *goal)
{
    int status = jb_options_read(known, sizeof *known, goal, "JB_GOAL");
    if (status == 0)
        status = check_numbers(known);
    if (status)
        return status;
    known->fastest |= !goal;
    int targets = (known->joules > 0) + (known->energy_share > 0) + (known->deadline > 0) +
                  (known->deadline_share > 0) + known->fastest;
    if (targets != 1)
        return jb_fail(JB_ERROR_INVALID,
                       "the goal names %s; it needs exactly one of joules, energy_share, deadline "
                       "and deadline_share above 0, or fastest",
                       targets == 0 ? "no target" : "several targets");
    if (!jb_algorithm_name(known->algorithm))
        return jb_fail(JB_ERROR_INVALID, "unknown algorithm %d", (int)known->algorithm);

    status = check_delay_option(known, "rho", known->rho, JB_ALGORITHM_SMALL_DELAYS);
    return status ? status
                  : check_delay_option(known, "ratio", known->ratio, JB_ALGORITHM_LARGE_DELAYS);
}

int jb_goal_cores(int *cores, const jb_goal *goal, const jb_graph *graph, const jb_machine *machine)
{
    *cores = goal->cores > 0 ? goal->cores : machine->cores;
    if (*cores > 0)
        return 0;
    if (goal->algorithm == JB_ALGORITHM_TWO_CORE)
        *cores = 2;
    else if (goal->algorithm == JB_ALGORITHM_UNLIMITED ||
             goal->algorithm == JB_ALGORITHM_LARGE_DELAYS)
        *cores = graph->task_count > 0 ? (int)graph->task_count : 1;
    else
        return jb_fail(JB_ERROR_INVALID, "the machine does not say how many cores it has; set "
                                         "cores in the machine or in the goal");
    return 0;
}
