#include "solver/planner/problem.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

/* Returns the first edge with the longest delay, if any has one. */
static struct jb_edge find_extremes(struct jb_problem *problem)
{
    const jb_graph *graph = problem->graph;
    const double *delays = graph->edges.delays;
    struct jb_edge longest = {0};
    problem->is_integral = true;
    for (uint32_t e = 0; delays && e < graph->edges.count; e++) {
        problem->is_integral &= delays[e] == floor(delays[e]);
        if (delays[e] > longest.delay)
            longest = jb_graph_edge(graph, e);
    }
    problem->longest_delay = longest.delay;
    problem->shortest_task = JB_INFINITY;
    JB_EACH_PROFILE (profile, &graph->profiles) {
        double seconds = jb_cost_shortest(&profile->cost);
        problem->is_integral &= seconds == floor(seconds);
        problem->shortest_task = jb_min(problem->shortest_task, seconds);
    }
    return longest;
}

static int check_cores(const struct jb_problem *problem)
{
    const char *name = jb_algorithm_name(problem->algorithm);
    int cores = problem->machine->cores;
    if (problem->algorithm == JB_ALGORITHM_TWO_CORE && cores != 2)
        return jb_fail(JB_ERROR_INVALID, "%s assumes exactly 2 cores, not %d", name, cores);
    bool needs_all = problem->algorithm == JB_ALGORITHM_UNLIMITED ||
                     problem->algorithm == JB_ALGORITHM_LARGE_DELAYS;
    if (needs_all && (uint32_t)cores < problem->graph->task_count)
        return jb_fail(JB_ERROR_INVALID,
                       "%s assumes at least as many cores as tasks, but there are %d cores for %u "
                       "tasks; auto has no such need",
                       name, cores, (unsigned)problem->graph->task_count);
    return 0;
}

static int make_room_for_ties(struct jb_problem *problem)
{
    const uint32_t *ties = problem->dag->ties;
    for (jb_task j = 0; ties && j < problem->dag->task_count; j++) {
        if (ties[j] > (uint32_t)problem->machine->cores)
            return jb_fail(JB_ERROR_INVALID,
                           "task \"%.200s\" is tied to core %u, but the cores are 0 to %d",
                           JB_TASK_ID(problem->graph, j), ties[j] - 1, problem->machine->cores - 1);
        if (ties[j] > 0 && problem->algorithm != JB_ALGORITHM_AUTO)
            return jb_fail(JB_ERROR_INVALID,
                           "%s assumes that a task may run on any core, but task \"%.200s\" is "
                           "tied to one; auto takes ties",
                           jb_algorithm_name(problem->algorithm), JB_TASK_ID(problem->graph, j));
        problem->cores = ties[j] > problem->cores ? ties[j] : problem->cores;
    }
    return 0;
}

static int check_clocks(struct jb_problem *problem)
{
    const jb_machine *machine = problem->machine;
    problem->has_ideal_clocks = machine->switch_seconds == 0;
    for (int core = 0; machine->domains && core < machine->cores; core++)
        problem->has_ideal_clocks &= machine->domains[core] == core;
    problem->has_ideal_clocks |= problem->graph->task_count == 0;
    if (problem->has_ideal_clocks)
        return 0;
    problem->guarantee = (double)NAN;
    if (problem->algorithm != JB_ALGORITHM_TWO_CORE && problem->min_duration == 0)
        return 0;
    return jb_fail(JB_ERROR_INVALID,
                   "%s assumes that each core has its own clock and switches it for free, but the "
                   "machine has %s; auto has no such need",
                   problem->min_duration > 0 ? "rho or ratio" : "two-core",
                   machine->switch_seconds > 0 ? "switch_seconds" : "domains");
}

static int check_delays(const struct jb_problem *problem, struct jb_edge edge)
{
    const jb_graph *graph = problem->graph;
    const char *name = jb_algorithm_name(problem->algorithm);
    bool is_small = problem->algorithm == JB_ALGORITHM_SMALL_DELAYS;
    if (edge.delay == 0 || problem->algorithm == JB_ALGORITHM_AUTO || problem->min_duration > 0)
        return 0;
    if (!is_small && problem->algorithm != JB_ALGORITHM_LARGE_DELAYS)
        return jb_fail(
            JB_ERROR_INVALID,
            "%s assumes no delays, but edge \"%.200s\" -> \"%.200s\" has a delay of %g s; "
            "auto takes any delays",
            name, JB_TASK_ID(graph, edge.from), JB_TASK_ID(graph, edge.to), edge.delay);
    if (problem->shortest_task >= (is_small ? edge.delay : 1e-300))
        return 0;
    jb_task shortest = 0;
    while (jb_cost_shortest(jb_graph_cost(graph, shortest)) > problem->shortest_task)
        shortest++;
    return jb_fail(
        JB_ERROR_INVALID,
        "%s assumes that no delay is longer than %s any task, but edge \"%.200s\" -> "
        "\"%.200s\" has a delay of %g s and task \"%.200s\" can take %g s; set %s to slow "
        "such tasks down, or use auto",
        name, is_small ? "(rho >= 1)" : "a finite ratio R times", JB_TASK_ID(graph, edge.from),
        JB_TASK_ID(graph, edge.to), edge.delay, JB_TASK_ID(graph, shortest), problem->shortest_task,
        is_small ? "rho" : "ratio");
}

static int check_top_speed(const struct jb_problem *problem, const jb_goal *goal)
{
    if (goal->joules > 0 || goal->deadline > 0 || problem->curves.has_top_speed)
        return 0;
    jb_task task = 0;
    while (task + 1 < problem->graph->task_count &&
           jb_cost_has_top_speed(jb_graph_cost(problem->graph, task)))
        task++;
    return jb_fail(
        JB_ERROR_INVALID,
        "task \"%.200s\" has no min_seconds and so no top speed; give it one, or plan for "
        "a budget in joules or a deadline in seconds",
        JB_TASK_ID(problem->graph, task));
}

static double guarantee_of(const struct jb_problem *problem, const jb_goal *goal)
{
    double others = 1 - 1.0 / problem->machine->cores;
    if (problem->algorithm == JB_ALGORITHM_AUTO)
        return (double)NAN;
    if (problem->algorithm == JB_ALGORITHM_LIST)
        return 1 + others;
    if (problem->algorithm == JB_ALGORITHM_LARGE_DELAYS)
        return 2 * (problem->delay_ratio + 1) / 3;
    if (problem->algorithm != JB_ALGORITHM_SMALL_DELAYS)
        return 1;
    double beta = 1;
    if (problem->longest_delay > 0) {
        double rho = goal->rho > 0 ? goal->rho : problem->shortest_task / problem->longest_delay;
        beta = (2 + 2 * rho) / (1 + 2 * rho);
    }
    return problem->cores < problem->graph->task_count ? 1 + beta * others : beta;
}

int jb_problem_init(struct jb_problem *problem, const jb_graph *graph, const jb_machine *machine,
                    const jb_goal *goal, struct jb_effort *effort)
{
    uint32_t useful_cores = graph->task_count > 0 ? graph->task_count : 1;
    *problem = (struct jb_problem){
        .graph = graph,
        .dag = &graph->dag,
        .machine = machine,
        .algorithm = goal->algorithm,
        .cores = (uint32_t)machine->cores < useful_cores ? (uint32_t)machine->cores : useful_cores,
        .gap = goal->gap > 0 ? goal->gap : jb_default_gap,
        .effort = effort};
    struct jb_edge longest = find_extremes(problem);
    double delay = problem->longest_delay;
    problem->min_duration = goal->ratio > 0 ? delay / goal->ratio : delay * goal->rho;
    problem->shortest_task = jb_max(problem->shortest_task, problem->min_duration);
    problem->delay_ratio = goal->ratio > 0 ? goal->ratio
                           : delay > 0     ? jb_max(1, delay / problem->shortest_task)
                                           : 1;
    problem->guarantee = guarantee_of(problem, goal);

    int status = check_cores(problem);
    if (status == 0)
        status = check_delays(problem, longest);
    if (status == 0)
        status = check_clocks(problem);
    if (status == 0)
        status = make_room_for_ties(problem);
    if (status == 0)
        status = jb_curves_init(&problem->curves, graph, machine, problem->min_duration);
    if (status)
        return status;
    problem->team = jb_team_new((int)goal->threads);
    jb_curves_lend_team(&problem->curves, problem->team);
    return check_top_speed(problem, goal);
}

void jb_problem_free(struct jb_problem *problem)
{
    jb_curves_free(&problem->curves);
    jb_team_free(problem->team);
}
