#include "solver/planner/draft.h"

#include "solver/base/error.h"
#include "solver/program/precedence.h"
#include "solver/program/solve.h"

#include <string.h>

enum {
    MOST_TASKS_IN_FULL = 3000
};

static const double rough_gap = 5e-3;
static const double searches_per_rough_solve = 4;

int jb_draft_init(struct jb_draft *draft, const struct jb_problem *problem)
{
    uint32_t count = problem->dag->task_count;
    *draft = (struct jb_draft){.outcome = {JB_INFINITY, JB_INFINITY}};
    draft->order = jb_order_new(&draft->arena, count);
    draft->durations = JB_ARRAY(&draft->arena, double, count);
    draft->finish = JB_ARRAY(&draft->arena, double, count);
    draft->core_free = JB_ARRAY(&draft->arena, double, problem->cores);
    return draft->arena.failed ? jb_out_of_memory() : 0;
}

void jb_draft_free(struct jb_draft *draft)
{
    jb_arena_free(&draft->arena);
    *draft = (struct jb_draft){0};
}

void jb_draft_swap(struct jb_draft *a, struct jb_draft *b)
{
    struct jb_draft former = *a;
    *a = *b;
    *b = former;
}

void jb_draft_copy(struct jb_draft *to, const struct jb_draft *from,
                   const struct jb_problem *problem)
{
    jb_order_copy(to->order, from->order, problem->dag->task_count);
    memcpy(to->durations, from->durations, problem->dag->task_count * sizeof *to->durations);
    memcpy(to->finish, from->finish, problem->dag->task_count * sizeof *to->finish);
    to->outcome = from->outcome;
}

void jb_draft_measure(struct jb_draft *draft, const struct jb_problem *problem)
{
    double makespan = jb_order_time(draft->order, jb_workload_of(problem, draft->durations),
                                    draft->finish, draft->core_free);
    draft->outcome =
        jb_outcome_of((struct jb_target){.idle_watts = problem->machine->idle_watts}, makespan,
                      jb_curves_total_joules(&problem->curves, draft->durations));
}

int jb_draft_retime(struct jb_draft *draft, const struct jb_problem *problem,
                    struct jb_target target, enum jb_depth depth)
{
    struct jb_arena arena = {0};
    struct jb_dag graph;
    struct jb_precedence precedence = {0};
    struct jb_incumbent solution = {0};
    struct jb_effort effort = *problem->effort;
    if (depth == JB_QUICKLY)
        effort.solve_steps = 0;
    else if (depth == JB_ROUGHLY && isfinite(effort.solve_steps))
        effort.solve_steps =
            jb_min(effort.solve_steps, searches_per_rough_solve * effort.search_steps);
    effort.is_lean |= depth == JB_ROUGHLY && problem->dag->task_count > MOST_TASKS_IN_FULL &&
                      problem->gap >= jb_default_gap;

    int status = jb_order_graph(&graph, &arena, draft->order,
                                jb_workload_of(problem, problem->curves.shortest));
    if (status == 0)
        status = jb_precedence_init(
            &precedence, (struct jb_precedence_options){.dag = &graph,
                                                        .pays_delays = problem->longest_delay > 0,
                                                        .team = problem->team});
    if (status == 0)
        status = jb_program_solve(
            &solution, &precedence.program, &problem->curves,
            (struct jb_solve_options){
                target, effort.is_lean ? jb_max(problem->gap, rough_gap) : problem->gap,
                draft->durations, &effort});
    if (status == 0) {
        memcpy(draft->durations, solution.point, graph.task_count * sizeof *draft->durations);
        jb_draft_measure(draft, problem);
    }
    problem->effort->spent = effort.spent;
    problem->effort->stopped = effort.stopped;
    jb_incumbent_free(&solution);
    jb_precedence_free(&precedence);
    jb_arena_free(&arena);
    return status;
}

void jb_attempt_free(struct jb_attempt *attempt)
{
    jb_draft_free(&attempt->draft);
    jb_bound_free(&attempt->bound);
}
