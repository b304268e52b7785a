#include "tools/command/planning.h"

#include "runtime/clock.h"
#include "runtime/costs/costs.h"
#include "runtime/topology/quota.h"
#include "runtime/topology/topology.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"
#include "solver/planner/planner.h"
#include "tools/command/files.h"
#include "tools/command/host_cores.h"
#include "tools/command/progress.h"
#include "tools/command/quantities.h"
#include "tools/command/terminal.h"

#include <string.h>

const struct command_option planning_options[] = {
    {"energy", "E", "the least makespan within 120J, 1.5kJ or 70% of full speed's energy", 0},
    {"deadline", "T", "the least energy within 2.5s, 800ms or 110% of full speed's time", 0},
    {"best-effort", NULL, "take the nearest plan if the goal cannot be met", 0},
    {"machine", "FILE|NAME", "a file, or a name from `joulebound machines` (default: host)", 0},
    {"cores", "N", "default: the machine's, else this host's physical cores", 0},
    CORE_KIND_OPTION,
    {"algorithm", "NAME", "auto (default), unlimited, list, two-core, small-delays, large-delays",
     0},
    {"gap", "G", "relative duality gap of the convex program (default 1e-3)", 0},
    {"time-limit", "T", "stop then, with the best plan so far", 0},
    {"effort", "X", "how hard to search for a better schedule (default 1)", 0},
    {"rho", "R", "small-delays: make each task last R times the longest delay", 0},
    {"ratio", "R", "large-delays: make each task last the longest delay over R", 0},
    {0},
};

static int read_goal(jb_goal *goal, const struct arguments *arguments)
{
    bool has_budget = option_value(arguments, "energy");
    bool has_deadline = option_value(arguments, "deadline");
    if (has_budget && has_deadline)
        return jb_fail(JB_ERROR_INVALID, "give --energy or --deadline, not both");
    *goal = JB_GOAL(.fastest = !has_budget && !has_deadline,
                    .best_effort = option_value(arguments, "best-effort"), .effort = 1);
    if (option_joules(arguments, "energy", &goal->joules, &goal->energy_share) ||
        option_seconds(arguments, "deadline", &goal->deadline, &goal->deadline_share) ||
        option_count(arguments, "cores", JB_MAX_CORES, &goal->cores) ||
        option_number(arguments, "gap", &goal->gap) ||
        option_seconds(arguments, "time-limit", &goal->time_limit, NULL) ||
        option_number(arguments, "effort", &goal->effort) ||
        option_number(arguments, "rho", &goal->rho) ||
        option_number(arguments, "ratio", &goal->ratio))
        return JB_ERROR_INVALID;
    const char *algorithm = option_value(arguments, "algorithm");
    return algorithm ? jb_algorithm_from_name(&goal->algorithm, algorithm) : 0;
}

static void lend_costs(struct planning *planning)
{
    planning->machine->estimator = &planning->costs->estimator;
}

int planning_read(struct planning *planning, const struct arguments *arguments)
{
    *planning = (struct planning){0};
    int status = read_goal(&planning->goal, arguments);
    if (status == 0)
        status = choose_core_kind(arguments);
    if (status == 0)
        status = jb_costs_new(&planning->costs, NULL, 0, log_to_terminal, NULL);
    if (status)
        return status;
    const char *machine = option_value(arguments, "machine");
    status = machine ? load_machine(&planning->machine, machine, arguments)
                     : load_host_machine(&planning->machine);
    if (status == 0)
        lend_costs(planning);
    return status;
}

void planning_free(struct planning *planning)
{
    jb_machine_free(planning->machine);
    jb_costs_free(planning->costs);
    planning->machine = NULL;
    planning->costs = NULL;
}

static bool chooses_its_cores(jb_algorithm algorithm)
{
    return algorithm == JB_ALGORITHM_UNLIMITED || algorithm == JB_ALGORITHM_LARGE_DELAYS ||
           algorithm == JB_ALGORITHM_TWO_CORE;
}

static int count_host_cores(int *cores)
{
    struct jb_topology topology;
    int status = jb_topology_load(&topology);
    if (status == 0)
        *cores = jb_cores_within_quota(topology.core_count, jb_cpu_quota(""));
    jb_topology_free(&topology);
    return status;
}

static int complete_goal(jb_goal *goal, const struct planning *planning)
{
    *goal = planning->goal;
    if (goal->cores > 0 || jb_machine_cores(planning->machine) > 0 ||
        chooses_its_cores(goal->algorithm))
        return 0;
    return count_host_cores(&goal->cores);
}

int planning_fit_to_host(struct planning *planning, double time_scale)
{
    const jb_goal *goal = &planning->goal;
    int cores = goal->cores > 0 ? goal->cores : jb_machine_cores(planning->machine);
    if (goal->algorithm == JB_ALGORITHM_TWO_CORE)
        cores = 2;
    else if (chooses_its_cores(goal->algorithm))
        return 0;
    int status = adopt_host_clocks(&planning->machine, cores, time_scale);
    if (status == 0)
        lend_costs(planning);
    return status;
}

int planning_solve(jb_plan **plan, const struct planning *planning, const jb_graph *graph)
{
    *plan = NULL;
    jb_goal goal;
    int status = complete_goal(&goal, planning);
    struct planning_progress progress;
    planning_progress_begin(&progress, &goal, false);
    if (status == 0)
        status = jb_plan_new(plan, graph, planning->machine, &goal);
    planning_progress_end(&progress);
    return status;
}

int planning_consume(jb_plan **plan, const struct planning *planning, jb_graph *graph)
{
    *plan = NULL;
    jb_goal goal;
    struct jb_planner planner = {0};
    struct planning_progress progress;
    int status = complete_goal(&goal, planning);
    planning_progress_begin(&progress, &goal, true);
    if (status == 0)
        status = jb_planner_init(&planner, graph, planning->machine, &goal, jb_now);
    jb_graph_free(graph);
    if (status == 0)
        status = jb_planner_finish(plan, &planner);
    jb_planner_free(&planner);
    planning_progress_end(&progress);
    return status;
}

int planning_trace(jb_frontier **frontier, const struct planning *planning, const jb_graph *graph,
                   size_t points)
{
    *frontier = NULL;
    jb_goal goal;
    int status = complete_goal(&goal, planning);
    struct planning_progress progress;
    planning_progress_begin(&progress, &goal, true);
    if (status == 0)
        status = jb_frontier_new(frontier, graph, planning->machine, &goal, points);
    planning_progress_end(&progress);
    return status;
}

const char *planning_option_given(const struct arguments *arguments)
{
    for (const struct command_option *option = planning_options; option->name; option++)
        if (option_value(arguments, option->name) && strcmp(option->name, "core-kind") != 0)
            return option->name;
    return NULL;
}
