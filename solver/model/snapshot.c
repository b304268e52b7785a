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

static int copy_tasks(jb_graph *copy, const jb_graph *graph)
{
    copy->tasks = jb_grow_bulk(NULL, &copy->task_capacity, graph->task_count, sizeof *copy->tasks);
    int status =
        copy->tasks ? jb_profiles_copy(&copy->profiles, &graph->profiles) : jb_out_of_memory();
    for (jb_task j = 0; status == 0 && j < graph->task_count; j++) {
        struct jb_task_record *record = &copy->tasks[j];
        *record = graph->tasks[j];
        if (record->name && !(record->name = jb_arena_text(&copy->arena, record->name)))
            status = jb_out_of_memory();
        else if (record->tie > 0)
            status = index_tie(copy, j);
    }
    copy->task_count = graph->task_count;
    return status;
}

double jb_graph_typical_seconds(const jb_graph *graph)
{
    double total = 0;
    uint32_t known = 0;
    JB_EACH_PROFILE (profile, &graph->profiles) {
        double seconds = jb_cost_shortest(&profile->cost);
        total += seconds * profile->users;
        known += seconds > 0 ? profile->users : 0;
    }
    return known > 0 ? total / known : seconds_when_nothing_is_known;
}

static double total_seconds(const jb_graph *graph, bool of_guesses)
{
    double total = 0;
    JB_EACH_PROFILE (profile, &graph->profiles)
        if ((profile->cost.assumed && !profile->cost.learned) == of_guesses)
            total += jb_cost_shortest(&profile->cost) * profile->users;
    return total;
}

double jb_graph_known_seconds(const jb_graph *graph)
{
    return total_seconds(graph, false);
}

double jb_graph_guessed_seconds(const jb_graph *graph)
{
    return total_seconds(graph, true);
}

static int estimate_missing_costs(jb_graph *graph, struct jb_estimator *estimator)
{
    JB_EACH_PROFILE (profile, &graph->profiles)
        graph->assumed_count += profile->cost.assumed ? profile->users : 0;
    if (graph->assumed_count == 0)
        return 0;
    int status = estimator ? estimator->fill_in(estimator, graph) : 0;
    double typical = jb_graph_typical_seconds(graph);
    JB_EACH_PROFILE (profile, &graph->profiles)
        if (profile->cost.assumed && profile->cost.seconds == 0)
            profile->cost.seconds = typical;
    return status;
}

/* So it is in a graph that was built task by task, which then has no repeated edge. */
static bool successors_rise(const struct jb_dag *dag)
{
    bool rise = true;
    for (jb_task j = 0; j < dag->task_count; j++)
        for (uint32_t k = dag->first_out[j] + 1; k < dag->first_out[j + 1]; k++)
            rise &= dag->out[k - 1].task < dag->out[k].task;
    return rise;
}

/* Folds each repeated edge into the first, and marks it with a source of JB_NO_TASK. */
static void fold_repeats(struct jb_edges *edges, const struct jb_dag *dag, uint32_t *arc_to)
{
    for (jb_task j = 0; j < dag->task_count; j++) {
        JB_EACH_SUCCESSOR (arc, dag, j) {
            /* `arc_to` has 1 + the latest new arc to each task, so j's own lie above its first. */
            if (arc_to[arc->task] <= dag->first_out[j]) {
                arc_to[arc->task] = (uint32_t)(arc - dag->out) + 1;
                continue;
            }
            uint32_t first = dag->out[arc_to[arc->task] - 1].edge;
            struct jb_edge kept = jb_edges_get(edges, first);
            struct jb_edge repeat = jb_edges_get(edges, arc->edge);
            kept.delay = fmax(kept.delay, repeat.delay);
            kept.bytes = fmax(kept.bytes, repeat.bytes);
            jb_edges_put(edges, first, kept);
            edges->ends[arc->edge].from = JB_NO_TASK;
        }
    }
}

static int merge_repeats(jb_graph *graph)
{
    struct jb_edges *edges = &graph->edges;
    uint32_t task_count = graph->dag.task_count;
    uint32_t *arc_to = calloc(task_count + 1, sizeof *arc_to);
    if (!arc_to)
        return jb_out_of_memory();
    fold_repeats(edges, &graph->dag, arc_to);
    free(arc_to);
    edges->count = 0;
    for (uint32_t e = 0; e < graph->dag.edge_count; e++)
        if (edges->ends[e].from != JB_NO_TASK)
            jb_edges_put(edges, edges->count++, jb_edges_get(edges, e));
    if (edges->count == graph->dag.edge_count)
        return 0;
    return jb_dag_build(&graph->dag, &graph->arena, task_count, edges);
}

static int copy_edges(jb_graph *copy, const jb_graph *graph)
{
    int status = jb_edges_copy(&copy->edges, &graph->edges);
    if (status == 0)
        status = jb_dag_build(&copy->dag, &copy->arena, graph->task_count, &copy->edges);
    return status || successors_rise(&copy->dag) ? status : merge_repeats(copy);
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
