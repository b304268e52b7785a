#include "solver/model/snapshot.h"

#include "solver/base/error.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    CYCLE_TASKS_SHOWN = 12,
    NAME_SHOWN = 60
};

static const double seconds_when_nothing_is_known = 1e-3;

static int index_tie(jb_graph *graph, jb_task task)
{
    struct jb_dag *dag = &graph->dag;
    if (!dag->ties && !(dag->ties = JB_ARRAY(&graph->arena, uint32_t, dag->task_count)))
        return jb_out_of_memory();
    dag->ties[task] = graph->tasks[task].tie;
    return 0;
}

/* The records outgrow the cache, so one pass does all that each of them needs. */
static int copy_tasks(jb_graph *copy, const jb_graph *graph)
{
    copy->tasks = jb_grow(NULL, &copy->task_capacity, graph->task_count, sizeof *copy->tasks);
    int status = copy->tasks ? 0 : jb_out_of_memory();
    for (jb_task j = 0; status == 0 && j < graph->task_count; j++) {
        status = jb_graph_append(copy, &graph->tasks[j]);
        if (status == 0 && graph->tasks[j].tie > 0)
            status = index_tie(copy, j);
        copy->assumed_count += graph->tasks[j].cost.assumed;
    }
    return status;
}

double jb_graph_typical_seconds(const jb_graph *graph)
{
    double total = 0;
    uint32_t known = 0;
    for (jb_task j = 0; j < graph->task_count; j++) {
        double seconds = jb_cost_shortest(&graph->tasks[j].cost);
        total += seconds;
        known += seconds > 0;
    }
    return known > 0 ? total / known : seconds_when_nothing_is_known;
}

static int estimate_missing_costs(jb_graph *graph, struct jb_estimator *estimator)
{
    if (graph->assumed_count == 0)
        return 0;
    int status = estimator ? estimator->fill_in(estimator, graph) : 0;
    double typical = 0;
    for (jb_task j = 0; j < graph->task_count; j++) {
        struct jb_cost *cost = &graph->tasks[j].cost;
        if (!cost->assumed || cost->seconds != 0)
            continue;
        if (typical == 0)
            typical = jb_graph_typical_seconds(graph);
        cost->seconds = typical;
    }
    return status;
}

/* Folds each repeated edge into the first, drops it, and returns how many edges are left. */
static uint32_t merge_repeats(struct jb_edge *edges, const struct jb_dag *dag, uint32_t *arc_to)
{
    uint32_t repeats = 0;
    for (jb_task j = 0; j < dag->task_count; j++) {
        JB_EACH_SUCCESSOR (arc, dag, j) {
            /* `arc_to` has 1 + the latest new arc to each task, so j's own lie above its first. */
            if (arc_to[arc->task] <= dag->first_out[j]) {
                arc_to[arc->task] = (uint32_t)(arc - dag->out) + 1;
                continue;
            }
            struct jb_edge *first = &edges[dag->out[arc_to[arc->task] - 1].edge];
            first->delay = fmax(first->delay, arc->delay);
            first->bytes = fmax(first->bytes, edges[arc->edge].bytes);
            edges[arc->edge].from = JB_NO_TASK;
            repeats++;
        }
    }
    for (uint32_t e = 0, kept = 0; repeats > 0 && e < dag->edge_count; e++)
        if (edges[e].from != JB_NO_TASK)
            edges[kept++] = edges[e];
    return dag->edge_count - repeats;
}

static int copy_edges(jb_graph *copy, const jb_graph *graph)
{
    copy->edges = jb_grow(NULL, &copy->edge_capacity, graph->edge_count, sizeof *copy->edges);
    if (!copy->edges)
        return jb_out_of_memory();
    if (graph->edge_count > 0)
        memcpy(copy->edges, graph->edges, graph->edge_count * sizeof *copy->edges);
    int status =
        jb_dag_build(&copy->dag, &copy->arena, graph->task_count, copy->edges, graph->edge_count);
    if (status)
        return status;

    uint32_t *arc_to = calloc(graph->task_count + 1, sizeof *arc_to);
    if (!arc_to)
        return jb_out_of_memory();
    copy->edge_count = merge_repeats(copy->edges, &copy->dag, arc_to);
    free(arc_to);
    if (copy->edge_count == graph->edge_count)
        return 0;
    return jb_dag_build(&copy->dag, &copy->arena, graph->task_count, copy->edges, copy->edge_count);
}

/* Every unordered task has an unordered predecessor, so walking back must come round. */
static jb_task link_cycle(const struct jb_dag *dag, bool *ordered, jb_task *next)
{
    for (uint32_t k = 0; k < dag->ordered_count; k++)
        ordered[dag->order[k]] = true;
    memset(next, 0xff, dag->task_count * sizeof *next);
    jb_task task = 0;
    while (ordered[task])
        task++;
    for (;;) {
        const struct jb_arc *arc = &dag->in[dag->first_in[task]];
        while (ordered[arc->task])
            arc++;
        bool seen = next[arc->task] != JB_NO_TASK;
        next[arc->task] = task;
        task = arc->task;
        if (seen)
            return task;
    }
}

static int describe_cycle(const jb_graph *graph, const jb_task *next, jb_task member)
{
    jb_task first = member;
    unsigned length = 1;
    for (jb_task task = next[member]; task != member; task = next[task], length++)
        first = task < first ? task : first;

    char path[CYCLE_TASKS_SHOWN * (NAME_SHOWN + sizeof "\"\" -> ")] = "";
    size_t used = 0;
    jb_task task = first;
    for (unsigned k = 0; k < length && k < CYCLE_TASKS_SHOWN; k++, task = next[task])
        used += (size_t)snprintf(path + used, sizeof path - used, "\"%.*s\" -> ", NAME_SHOWN,
                                 JB_TASK_ID(graph, task));
    return jb_fail(JB_ERROR_INVALID, "the graph has a cycle of %u tasks: %s%s\"%.*s\"", length,
                   path, length > CYCLE_TASKS_SHOWN ? "... -> " : "", NAME_SHOWN,
                   JB_TASK_ID(graph, first));
}

static int refuse_cycle(const jb_graph *graph)
{
    struct jb_arena arena = {0};
    bool *ordered = JB_ARRAY(&arena, bool, graph->task_count);
    jb_task *next = JB_ARRAY(&arena, jb_task, graph->task_count);
    int status = arena.failed ? jb_out_of_memory()
                              : describe_cycle(graph, next, link_cycle(&graph->dag, ordered, next));
    jb_arena_free(&arena);
    return status;
}

int jb_graph_snapshot(jb_graph **snapshot, const jb_graph *graph)
{
    return jb_graph_snapshot_with(snapshot, graph, NULL);
}

int jb_graph_snapshot_with(jb_graph **snapshot, const jb_graph *graph,
                           struct jb_estimator *estimator)
{
    *snapshot = NULL;
    jb_graph *copy;
    int status = jb_graph_new(&copy);
    if (status == 0)
        status = copy_edges(copy, graph);
    if (status == 0)
        status = copy_tasks(copy, graph);
    if (status == 0 && copy->dag.ordered_count < copy->task_count)
        status = refuse_cycle(copy);
    if (status == 0)
        status = estimate_missing_costs(copy, estimator);
    if (status) {
        jb_graph_free(copy);
        return status;
    }
    *snapshot = copy;
    return 0;
}
