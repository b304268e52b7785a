#include "runtime/program/program.h"

#include "runtime/control/outline.h"
#include "solver/check/placement.h"
#include "solver/model/snapshot.h"

#include <math.h>
#include <stdlib.h>

double jb_plan_relative_goal(const jb_plan *plan)
{
    double share = isnan(plan->deadline) ? plan->budget / plan->full_speed_energy
                                         : plan->deadline / plan->full_speed_makespan;
    return plan->goal_is_a_share && plan->graph->assumed_count > 0 && isfinite(share) ? share : 0;
}

uint32_t jb_plan_lane_count(const jb_plan *plan)
{
    int highest = -1;
    for (uint32_t s = 0; s < jb_plan_segment_count(plan); s++)
        highest = plan->segments[s].core > highest ? plan->segments[s].core : highest;
    return (uint32_t)(highest + 1);
}

static int check_segments(const jb_plan *plan, jb_task task)
{
    size_t count;
    const jb_segment *segments = jb_plan_segments(plan, task, &count);
    for (size_t k = 0; k < count; k++)
        if (jb_check_segment(&segments[k], plan->cores))
            return JB_ERROR_CHECK;
    return jb_check_tie(plan->graph->tasks[task].tie, segments, count);
}

static int check_task(const jb_plan *plan, jb_task task)
{
    const jb_graph *graph = plan->graph;
    if (!jb_cost_has_top_speed(jb_graph_cost(graph, task)))
        return jb_fail(JB_ERROR_INVALID,
                       "task \"%s\" has no top speed, so it can be planned but not run; give it "
                       "min_seconds",
                       JB_TASK_ID(graph, task));
    if (plan->first_segment[task] >= plan->first_segment[task + 1])
        return jb_fail(JB_ERROR_INVALID, "the plan gives task \"%s\" no segment",
                       JB_TASK_ID(graph, task));
    if (check_segments(plan, task))
        return jb_fail(JB_ERROR_INVALID, "the plan cannot run task \"%.200s\": %s",
                       JB_TASK_ID(graph, task), jb_last_error());
    return 0;
}

/*
 * A plan from a file may not have been through jb_plan_check(). Overlaps and wrong totals only
 * make it late, but nothing may index, divide or wait by a value that is out of range.
 */
static int check_plan(const jb_plan *plan)
{
    if (jb_check_cores(plan))
        return JB_ERROR_INVALID;
    for (jb_task j = 0; j < plan->graph->task_count; j++)
        if (check_task(plan, j))
            return JB_ERROR_INVALID;
    return 0;
}

int jb_program_compile(struct jb_program **program, const jb_plan *plan)
{
    *program = NULL;
    if (check_plan(plan))
        return JB_ERROR_INVALID;

    struct jb_program *compiled = malloc(sizeof *compiled);
    if (!compiled)
        return jb_out_of_memory();
    *compiled = (struct jb_program){.references = 1,
                                    .plan = jb_plan_retain(plan),
                                    .lane_count = jb_plan_lane_count(plan),
                                    .known_seconds = jb_graph_known_seconds(plan->graph)};
    compiled->is_guessed = jb_graph_guessed_seconds(plan->graph) > compiled->known_seconds;
    int status = jb_program_order_steps(compiled);
    if (status == 0)
        status = jb_program_find_waits(compiled);
    if (status == 0)
        status = jb_program_find_turns(compiled);
    if (status == 0)
        status = jb_program_find_draws(compiled);
    if (status)
        jb_program_free(compiled);
    else
        *program = compiled;
    return status;
}

int jb_program_need_outline(struct jb_program *program)
{
    return program->outline ? 0 : jb_outline_new(&program->outline, program);
}

struct jb_program *jb_program_retain(struct jb_program *program)
{
    atomic_fetch_add_explicit(&program->references, 1, memory_order_relaxed);
    return program;
}

void jb_program_free(struct jb_program *program)
{
    if (!program || atomic_fetch_sub_explicit(&program->references, 1, memory_order_acq_rel) > 1)
        return;
    jb_trace_free(atomic_load(&program->spare_trace));
    jb_outline_free(program->outline);
    jb_plan_free(program->plan);
    jb_arena_free(&program->arena);
    free(program);
}
