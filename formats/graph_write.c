#include "formats/documents.h"
#include "formats/writers.h"
#include "solver/base/error.h"
#include "solver/model/graph.h"

#include <joulebound/files.h>

struct named_graph {
    const jb_graph *graph;
    const struct jb_task_ids *ids;
};

static void write_points(struct jb_json_writer *writer, const struct jb_own_curve *own)
{
    jb_json_begin_array(writer, "points", JB_JSON_INLINE);
    for (size_t k = 0; k < own->point_count; k++) {
        jb_json_begin_array(writer, NULL, JB_JSON_INLINE);
        jb_json_number(writer, NULL, own->points[k].seconds);
        jb_json_number(writer, NULL, own->points[k].joules);
        jb_json_nonzero(writer, NULL, own->points[k].speed);
        jb_json_end(writer);
    }
    jb_json_end(writer);
}

static void write_power_law(struct jb_json_writer *writer, const struct jb_own_curve *own)
{
    jb_json_begin_object(writer, "power_law", JB_JSON_INLINE);
    jb_json_number(writer, "work", own->work);
    jb_json_number(writer, "alpha", own->alpha);
    jb_json_nonzero(writer, "min_seconds", own->min_seconds);
    jb_json_finite(writer, "max_seconds", own->max_seconds);
    jb_json_end(writer);
}

static void write_task(struct jb_json_writer *writer, const void *subject, jb_task task)
{
    const struct named_graph *named = subject;
    const jb_graph *graph = named->graph;
    const struct jb_profile *profile = jb_graph_profile(graph, task);
    uint32_t tie = graph->tasks[task].tie;
    jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
    jb_json_string(writer, "id", jb_task_ids_text(named->ids, task));
    if (profile->kind)
        jb_json_string(writer, "kind", profile->kind);
    jb_json_nonzero(writer, "size", profile->cost.size);
    if (tie > 0)
        jb_json_number(writer, "core", tie - 1);
    if (profile->cost.form == JB_COST_POINTS) {
        write_points(writer, profile->cost.own);
    } else if (profile->cost.form == JB_COST_POWER_LAW) {
        write_power_law(writer, profile->cost.own);
    } else {
        jb_json_number(writer, "seconds", profile->cost.seconds);
        jb_json_nonzero(writer, "memory_bound", profile->cost.memory_bound);
    }
    if (profile->cost.assumed)
        jb_json_bool(writer, "assumed", true);
    jb_json_end(writer);
}

static void write_edge(struct jb_json_writer *writer, const void *subject, uint32_t index)
{
    const struct named_graph *named = subject;
    struct jb_edge edge = jb_graph_edge(named->graph, index);
    jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
    jb_json_string(writer, "from", jb_task_ids_text(named->ids, edge.from));
    jb_json_string(writer, "to", jb_task_ids_text(named->ids, edge.to));
    jb_json_nonzero(writer, "delay", edge.delay);
    jb_json_nonzero(writer, "bytes", edge.bytes);
    jb_json_end(writer);
}

int jb_graph_check_savable(const jb_graph *graph)
{
    for (jb_task j = 0; j < graph->task_count; j++)
        if (jb_graph_cost(graph, j)->form == JB_COST_CALLBACK)
            return jb_fail(JB_ERROR_INVALID,
                           "task \"%.200s\": an energy callback cannot be saved; give it points",
                           JB_TASK_ID(graph, j));
    return 0;
}

int jb_graph_write(struct jb_json_writer *writer, const char *key, const jb_graph *graph,
                   const struct jb_task_ids *ids)
{
    int status = jb_graph_check_savable(graph);
    if (status)
        return status;
    struct named_graph named = {graph, ids};
    jb_json_begin_document(writer, key, JB_GRAPH_FORMAT, JB_FORMAT_VERSION);
    jb_json_begin_array(writer, "tasks", JB_JSON_LINES);
    jb_json_items(writer, graph->task_count, write_task, &named);
    jb_json_end(writer);
    jb_json_begin_array(writer, "edges", JB_JSON_LINES);
    jb_json_items(writer, graph->edges.count, write_edge, &named);
    jb_json_end(writer);
    jb_json_end(writer);
    return 0;
}

static int write_file(struct jb_json_writer *writer, const void *graph)
{
    struct jb_task_ids ids;
    int status = jb_task_ids_make(&ids, graph);
    if (status == 0)
        status = jb_graph_write(writer, NULL, graph, &ids);
    jb_task_ids_free(&ids);
    return status;
}

int jb_graph_save(const jb_graph *graph, const char *path)
{
    if (!graph || !path)
        return jb_fail(JB_ERROR_INVALID, "jb_graph_save: an argument is NULL");
    return jb_json_save(path, write_file, graph);
}
