#include "solver/model/dag.h"

#include "solver/base/error.h"

#include <stdlib.h>

static void fill_arcs(struct jb_dag *dag, const struct jb_edge *edges)
{
    for (uint32_t e = 0; e < dag->edge_count; e++) {
        dag->first_out[edges[e].from]++;
        dag->first_in[edges[e].to]++;
    }
    for (jb_task j = 1; j <= dag->task_count; j++) {
        dag->first_out[j] += dag->first_out[j - 1];
        dag->first_in[j] += dag->first_in[j - 1];
    }
    for (uint32_t e = dag->edge_count; e-- > 0;) {
        const struct jb_edge *edge = &edges[e];
        dag->out[--dag->first_out[edge->from]] = (struct jb_arc){edge->to, e, edge->delay};
        dag->in[--dag->first_in[edge->to]] = (struct jb_arc){edge->from, e, edge->delay};
    }
}

/* Keeps the tasks' own order wherever the edges allow it, since that is the order in memory. */
static void sort_topologically(struct jb_dag *dag, uint32_t *waiting)
{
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
}

int jb_dag_build(struct jb_dag *dag, struct jb_arena *arena, uint32_t task_count,
                 const struct jb_edge *edges, uint32_t edge_count)
{
    *dag = (struct jb_dag){
        .task_count = task_count,
        .edge_count = edge_count,
        .first_out = JB_ARRAY(arena, uint32_t, task_count + 1),
        .first_in = JB_ARRAY(arena, uint32_t, task_count + 1),
        .out = JB_ARRAY(arena, struct jb_arc, edge_count),
        .in = JB_ARRAY(arena, struct jb_arc, edge_count),
        .order = JB_ARRAY(arena, jb_task, task_count),
    };
    uint32_t *waiting = arena->failed ? NULL : calloc(task_count + 1, sizeof *waiting);
    if (!waiting)
        return jb_out_of_memory();
    fill_arcs(dag, edges);
    sort_topologically(dag, waiting);
    free(waiting);
    return 0;
}
