#include "solver/model/graph.h"

#include "solver/base/error.h"
#include "solver/base/options.h"
#include "solver/model/machine.h"
#include "solver/model/quantity.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int jb_graph_new(jb_graph **graph)
{
    if (!graph)
        return jb_fail(JB_ERROR_INVALID, "jb_graph_new: graph is NULL");
    *graph = calloc(1, sizeof **graph);
    return *graph ? 0 : jb_out_of_memory();
}

void jb_graph_free(jb_graph *graph)
{
    if (!graph)
        return;
    jb_profiles_free(&graph->profiles);
    jb_edges_free(&graph->edges);
    jb_accesses_free(&graph->accesses);
    jb_arena_free(&graph->arena);
    jb_bulk_free(graph->tasks);
    free(graph);
}

struct jb_profile *jb_graph_edit_profile(jb_graph *graph, jb_task task)
{
    uint32_t *index = &graph->tasks[task].profile;
    return jb_profiles_unshare(&graph->profiles, index) ? NULL : &graph->profiles.items[*index];
}

int jb_graph_mark_assumed(jb_graph *graph, jb_task task)
{
    struct jb_profile *profile = jb_graph_edit_profile(graph, task);
    if (!profile)
        return JB_ERROR_MEMORY;
    profile->cost.assumed = profile->cost.form == JB_COST_SECONDS;
    return 0;
}

static int append_task(jb_graph *graph, const jb_task_options *options,
                       const struct jb_profile *profile)
{
    if (graph->task_count == JB_MAX_TASKS)
        return jb_fail(JB_ERROR_INVALID, "a graph holds at most %d tasks", JB_MAX_TASKS);
    struct jb_task_record *tasks =
        jb_grow_bulk(graph->tasks, &graph->task_capacity, graph->task_count + 1, sizeof *tasks);
    if (!tasks)
        return jb_out_of_memory();
    graph->tasks = tasks;

    struct jb_task_record *record = &tasks[graph->task_count];
    *record = (struct jb_task_record){.arg = options->arg};
    if (options->name && !(record->name = jb_arena_text(&graph->arena, options->name)))
        return jb_out_of_memory();
    int status = jb_profiles_take(&graph->profiles, &record->profile, profile);
    graph->task_count += status == 0;
    return status;
}

static int add_task(jb_graph *graph, const jb_task_options *options)
{
    struct jb_own_curve own;
    struct jb_profile profile = {.kind = options->kind, .run = options->run};
    bool has_accesses = options->access_count > 0;
    int status = jb_check_quantity("size", options->size);
    if (status == 0)
        status = jb_cost_read(&profile.cost, &own, options);
    if (status == 0 && has_accesses)
        status = jb_accesses_reserve(graph, options->accesses, options->access_count);
    if (status)
        return jb_fail(status, "task \"%.200s\": %s",
                       options->name ? options->name : JB_TASK_ID(graph, graph->task_count),
                       jb_last_error());
    profile.cost.size = fabs(options->size);
    status = append_task(graph, options, &profile);
    if (status == 0 && has_accesses)
        jb_accesses_commit(graph, options->accesses, options->access_count);
    return status;
}

int jb_graph_add_task(jb_graph *graph, jb_task *task, const jb_task_options *options)
{
    if (task)
        *task = JB_NO_TASK;
    if (!graph)
        return jb_fail(JB_ERROR_INVALID, "jb_graph_add_task: graph is NULL");
    jb_task_options known;
    int status = jb_options_read(&known, sizeof known, options, "JB_TASK");
    if (status)
        return status;
    jb_latch_take(&graph->latch);
    status = add_task(graph, &known);
    if (status == 0 && task)
        *task = graph->task_count - 1;
    jb_latch_release(&graph->latch);
    return status;
}

static int check_edge(const jb_graph *graph, struct jb_edge edge)
{
    if (edge.from >= graph->task_count || edge.to >= graph->task_count)
        return jb_fail(JB_ERROR_INVALID,
                       "unknown task %" PRIu32 "; the graph has %" PRIu32 " tasks",
                       edge.from >= graph->task_count ? edge.from : edge.to, graph->task_count);
    if (edge.from == edge.to)
        return jb_fail(JB_ERROR_INVALID, "a task that waits for itself is a cycle");
    if (graph->edges.count == JB_MAX_EDGES)
        return jb_fail(JB_ERROR_INVALID, "a graph holds at most %d edges", JB_MAX_EDGES);
    if (jb_check_quantity("delay", edge.delay) || jb_check_quantity("bytes", edge.bytes))
        return JB_ERROR_INVALID;
    return 0;
}

/* Takes scalars: a struct would go through memory, and stall its own loads. */
static int add_edge(jb_graph *graph, jb_task from, jb_task to, double delay, double bytes)
{
    if (!graph)
        return jb_fail(JB_ERROR_INVALID, "jb_graph_add_edge: graph is NULL");
    struct jb_edge edge = {from, to, delay, bytes};
    jb_latch_take(&graph->latch);
    int status = check_edge(graph, edge)
                     ? jb_fail(JB_ERROR_INVALID, "edge \"%.200s\" -> \"%.200s\": %s",
                               JB_TASK_ID(graph, from), JB_TASK_ID(graph, to), jb_last_error())
                     : jb_edges_append(&graph->edges, edge);
    jb_latch_release(&graph->latch);
    return status;
}

int jb_graph_add_edge(jb_graph *graph, jb_task from, jb_task to, double delay)
{
    return add_edge(graph, from, to, delay, 0);
}

int jb_graph_add_edge_with(jb_graph *graph, jb_task from, jb_task to,
                           const jb_edge_options *options)
{
    jb_edge_options known;
    int status = jb_options_read(&known, sizeof known, options, "JB_EDGE");
    return status ? status : add_edge(graph, from, to, known.delay, known.bytes);
}

static int tie_task(jb_graph *graph, jb_task task, int core)
{
    if (task >= graph->task_count)
        return jb_fail(JB_ERROR_INVALID, "cannot tie the unknown task %" PRIu32, task);
    if (core < JB_ANY_CORE || core >= JB_MAX_CORES)
        return jb_fail(JB_ERROR_INVALID, "task \"%.200s\": core must be from 0 to %d, not %d",
                       JB_TASK_ID(graph, task), JB_MAX_CORES - 1, core);
    graph->tasks[task].tie = (uint32_t)(core + 1);
    return 0;
}

int jb_graph_tie_task(jb_graph *graph, jb_task task, int core)
{
    if (!graph)
        return jb_fail(JB_ERROR_INVALID, "jb_graph_tie_task: graph is NULL");
    jb_latch_take(&graph->latch);
    int status = tie_task(graph, task, core);
    jb_latch_release(&graph->latch);
    return status;
}

size_t jb_graph_task_count(const jb_graph *graph)
{
    return graph ? graph->task_count : 0;
}

size_t jb_graph_edge_count(const jb_graph *graph)
{
    return graph ? graph->edges.count : 0;
}

const char *jb_graph_task_name(const jb_graph *graph, jb_task task)
{
    return graph && task < graph->task_count ? graph->tasks[task].name : NULL;
}

const char *jb_graph_task_id(const jb_graph *graph, jb_task task, struct jb_number_text *number)
{
    const char *name = jb_graph_task_name(graph, task);
    if (name)
        return name;
    snprintf(number->text, sizeof number->text, "%" PRIu32, task);
    return number->text;
}
