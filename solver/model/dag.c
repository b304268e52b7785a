#include "solver/model/dag.h"

#include "solver/base/error.h"

#include <stdlib.h>

/* Returns whether every edge leads to a later task. */
static bool fill_arcs(struct jb_dag *dag, const struct jb_ends *ends)
{
    uint32_t *first_out = dag->first_out;
    uint32_t *first_in = dag->first_in;
    uint32_t edge_count = dag->edge_count;
    bool leads_forward = true;
    for (uint32_t e = 0; e < edge_count; e++) {
        first_out[ends[e].from]++;
        first_in[ends[e].to]++;
        leads_forward &= ends[e].from < ends[e].to;
    }
    for (uint32_t j = 0, outs = 0, ins = 0, last = dag->task_count; j <= last; j++) {
        first_out[j] = outs += first_out[j];
        first_in[j] = ins += first_in[j];
    }
    for (uint32_t e = edge_count; e-- > 0;) {
        struct jb_ends edge = ends[e];
        dag->out[--first_out[edge.from]] = (struct jb_arc){edge.to, e};
        dag->in[--first_in[edge.to]] = (struct jb_arc){edge.from, e};
    }
    return leads_forward;
}

/* Keeps the tasks' own order wherever the edges allow it, since that is the order in memory. */
static int sort_topologically(struct jb_dag *dag)
{
    uint32_t *waiting = calloc(dag->task_count + 1, sizeof *waiting);
    if (!waiting)
        return jb_out_of_memory();
    for (jb_task j = 0; j < dag->task_count; j++)
        waiting[j] = dag->first_in[j + 1] - dag->first_in[j];
    uint32_t released = 0;
    for (jb_task scan = 0; scan < dag->task_count; scan++) {
        if (waiting[scan] == 0)
            dag->order[dag->ordered_count++] = scan;
        for (; released < dag->ordered_count; released++) {
            JB_EACH_SUCCESSOR (arc, dag, dag->order[released])
                if (--waiting[arc->task] == 0 && arc->task < scan)
                    dag->order[dag->ordered_count++] = arc->task;
        }
    }
    free(waiting);
    return 0;
}

int jb_dag_build(struct jb_dag *dag, struct jb_arena *arena, uint32_t task_count,
                 const struct jb_edges *edges)
{
    *dag = (struct jb_dag){
        .task_count = task_count,
        .edge_count = edges->count,
        .delays = edges->delays,
        .first_out = JB_ARRAY(arena, uint32_t, task_count + 1),
        .first_in = JB_ARRAY(arena, uint32_t, task_count + 1),
        .out = JB_ARRAY(arena, struct jb_arc, edges->count),
        .in = JB_ARRAY(arena, struct jb_arc, edges->count),
        .order = JB_ARRAY(arena, jb_task, task_count),
    };
    if (arena->failed)
        return jb_out_of_memory();
    if (!fill_arcs(dag, edges->ends))
        return sort_topologically(dag);
    for (jb_task j = 0; j < task_count; j++)
        dag->order[j] = j;
    dag->ordered_count = task_count;
    return 0;
}

struct jb_edges jb_dag_edges_like(const struct jb_dag *model, size_t most, struct jb_arena *scratch,
                                  struct jb_arena *arena)
{
    return (struct jb_edges){.ends = JB_ARRAY(scratch, struct jb_ends, most),
                             .delays = model->delays ? JB_ARRAY(arena, double, most) : NULL};
}
