#include "runtime/program/trace.h"

#include "runtime/program/program.h"

#include <stdlib.h>
#include <string.h>

static struct jb_trace *allocate(uint32_t step_count, uint32_t task_count)
{
    struct jb_trace *trace = calloc(1, sizeof *trace);
    if (!trace)
        return NULL;
    trace->spans = JB_ARRAY(&trace->arena, struct jb_span, step_count);
    trace->moves = JB_ARRAY(&trace->arena, uint32_t, step_count);
    trace->sleep_seconds = JB_ARRAY(&trace->arena, float, step_count);
    trace->results = JB_ARRAY(&trace->arena, int, task_count);
    trace->is_lost = JB_ARRAY(&trace->arena, bool, task_count);
    if (!trace->arena.failed)
        return trace;
    jb_trace_free(trace);
    return NULL;
}

struct jb_trace *jb_trace_take(struct jb_program *program)
{
    uint32_t task_count = program->plan->graph->task_count;
    struct jb_trace *trace = atomic_exchange(&program->spare_trace, NULL);
    if (!trace)
        return allocate(program->step_count, task_count);
    memset(trace->spans, 0, program->step_count * sizeof *trace->spans);
    memset(trace->moves, 0, program->step_count * sizeof *trace->moves);
    if (trace->has_slept)
        memset(trace->sleep_seconds, 0, program->step_count * sizeof *trace->sleep_seconds);
    trace->has_slept = false;
    memset(trace->results, 0, task_count * sizeof *trace->results);
    memset(trace->is_lost, 0, task_count * sizeof *trace->is_lost);
    return trace;
}

void jb_trace_give_back(struct jb_program *program, struct jb_trace *trace)
{
    if (trace)
        jb_trace_free(atomic_exchange(&program->spare_trace, trace));
}

void jb_trace_free(struct jb_trace *trace)
{
    if (!trace)
        return;
    jb_arena_free(&trace->arena);
    free(trace);
}
