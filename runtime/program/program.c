#include "runtime/program/program.h"

#include "runtime/control/outline.h"
#include "solver/model/snapshot.h"

#include <stdlib.h>

uint32_t jb_plan_lane_count(const jb_plan *plan)
{
    int highest = -1;
    for (uint32_t s = 0; s < jb_plan_segment_count(plan); s++)
        highest = plan->segments[s].core > highest ? plan->segments[s].core : highest;
    return (uint32_t)(highest + 1);
}

/* A plan from a file may not have been checked; this much keeps every index in range. */
static int check_task(const jb_plan *plan, jb_task task, uint32_t *lane_count)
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
    for (uint32_t s = plan->first_segment[task]; s < plan->first_segment[task + 1]; s++) {
        int core = plan->segments[s].core;
        if (core < 0 || core >= plan->cores)
            return jb_fail(JB_ERROR_INVALID,
                           "the plan has %d cores but puts task \"%s\" on core %d", plan->cores,
                           JB_TASK_ID(graph, task), core);
        *lane_count = (uint32_t)core < *lane_count ? *lane_count : (uint32_t)core + 1;
    }
    return 0;
}

int jb_program_compile(struct jb_program **program, const jb_plan *plan)
{
    *program = NULL;
    uint32_t lane_count = 0;
    for (jb_task j = 0; j < plan->graph->task_count; j++)
        if (check_task(plan, j, &lane_count))
            return JB_ERROR_INVALID;

    struct jb_program *compiled = malloc(sizeof *compiled);
    if (!compiled)
        return jb_out_of_memory();
    *compiled = (struct jb_program){.references = 1,
                                    .plan = jb_plan_retain(plan),
                                    .lane_count = lane_count,
                                    .known_seconds = jb_graph_known_seconds(plan->graph)};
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
