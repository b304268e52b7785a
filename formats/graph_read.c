#include "formats/documents.h"
#include "formats/json_values.h"
#include "formats/limits.h"
#include "formats/readers.h"
#include "solver/model/graph.h"

#include <stdlib.h>

/* Its ends are numbers of ids, since its tasks may come later in the file. */
struct named_edge {
    uint32_t from;
    uint32_t to;
    size_t line;
    double delay;
    double bytes;
};

struct graph_draft {
    jb_graph *graph;
    struct jb_names ids;
    struct jb_json_list task_of_id; /* jb_task; may be shorter than `ids` */
    struct jb_json_list waiting;    /* struct named_edge */
    struct jb_json_list points;     /* jb_point, of the task that is being read */
};

struct task_draft {
    struct graph_draft *owner;
    uint32_t id;
    char *kind;
    bool assumed;
    int core;
    jb_task_options options;
};

struct edge_draft {
    struct jb_names *ids;
    struct named_edge edge;
};

struct point_draft {
    jb_point point;
    int count;
};

static jb_task task_of(const struct graph_draft *draft, uint32_t id)
{
    const jb_task *tasks = draft->task_of_id.items;
    return id < draft->task_of_id.count ? tasks[id] : JB_NO_TASK;
}

static const char *id_text(const struct graph_draft *draft, uint32_t id)
{
    return id == JB_NO_NAME ? "?" : jb_names_text(&draft->ids, id);
}

static void read_coordinate(struct jb_json_reader *reader, void *target)
{
    struct point_draft *draft = target;
    if (draft->count == 0)
        jb_json_read_quantity(reader, &draft->point.seconds);
    else if (draft->count == 1)
        jb_json_read_quantity(reader, &draft->point.joules);
    else
        jb_json_read_positive(reader, &draft->point.speed);
    draft->count++;
}

static void read_point(struct jb_json_reader *reader, void *points)
{
    struct point_draft draft = {0};
    jb_json_read_array(reader, read_coordinate, &draft);
    if (draft.count != 2 && draft.count != 3)
        jb_json_fail(reader, reader->token.line,
                     "points: a point is [seconds, joules] or [seconds, joules, speed]");
    jb_json_append(reader, points, &draft.point, sizeof draft.point);
}

static void read_points(struct jb_json_reader *reader, void *target)
{
    struct task_draft *task = target;
    struct jb_json_list *points = &task->owner->points;
    points->count = 0;
    jb_json_read_array(reader, read_point, points);
    if (points->count == 0)
        jb_json_fail(reader, reader->token.line, "points needs at least one point");
    task->options.points = points->items;
    task->options.point_count = points->count;
}

static void read_max_seconds(struct jb_json_reader *reader, void *target)
{
    if (reader->token.kind != JB_TOKEN_NULL)
        jb_json_read_positive(reader, target);
}

static void read_power_law(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"work", jb_json_read_quantity, offsetof(jb_task_options, work), JB_JSON_REQUIRED},
        {"alpha", jb_json_read_alpha, offsetof(jb_task_options, alpha), JB_JSON_OPTIONAL},
        {"min_seconds", jb_json_read_quantity, offsetof(jb_task_options, min_seconds),
         JB_JSON_OPTIONAL},
        {"max_seconds", read_max_seconds, offsetof(jb_task_options, max_seconds), JB_JSON_OPTIONAL},
        {0}};
    jb_task_options *options = target;
    if (!jb_json_expect(reader, JB_TOKEN_OBJECT))
        return;
    jb_json_read_object(reader, fields, options);
    jb_json_blame(reader, "power_law");
    if (options->work > 0)
        return;
    if (options->min_seconds > 0)
        jb_json_warn(reader, reader->token.line, "no work",
                     "a power law of work 0 takes no time, whatever its min_seconds");
    options->alpha = options->min_seconds = options->max_seconds = 0;
}

static void read_task_id(struct jb_json_reader *reader, void *target)
{
    struct task_draft *task = target;
    task->id = jb_json_name(reader, &task->owner->ids);
}

static void add_task(struct jb_json_reader *reader, size_t line, struct task_draft *task)
{
    struct graph_draft *draft = task->owner;
    const jb_task none = JB_NO_TASK;
    while (draft->task_of_id.count <= task->id)
        if (!jb_json_append(reader, &draft->task_of_id, &none, sizeof none))
            return;
    task->options.name = id_text(draft, task->id);
    task->options.kind = task->kind;
    jb_task *added = (jb_task *)draft->task_of_id.items + task->id;
    int status = jb_graph_add_task(draft->graph, added, &task->options);
    if (status == 0 && task->assumed)
        status = jb_graph_mark_assumed(draft->graph, *added);
    jb_json_check(reader, line,
                  status ? status : jb_graph_tie_task(draft->graph, *added, task->core));
}

static void read_task(struct jb_json_reader *reader, void *target)
{
    const uint32_t cost_fields = 0x7; /* the first three */
    static const struct jb_json_field fields[] = {
        {"seconds", jb_json_read_quantity, offsetof(struct task_draft, options.seconds),
         JB_JSON_OPTIONAL},
        {"points", read_points, 0, JB_JSON_OPTIONAL},
        {"power_law", read_power_law, offsetof(struct task_draft, options), JB_JSON_OPTIONAL},
        {"id", read_task_id, 0, JB_JSON_IDENTIFIES},
        {"memory_bound", jb_json_read_share, offsetof(struct task_draft, options.memory_bound),
         JB_JSON_OPTIONAL},
        {"kind", jb_json_read_string, offsetof(struct task_draft, kind), JB_JSON_OPTIONAL},
        {"size", jb_json_read_quantity, offsetof(struct task_draft, options.size),
         JB_JSON_OPTIONAL},
        {"core", jb_json_read_integer, offsetof(struct task_draft, core), JB_JSON_OPTIONAL},
        {"assumed", jb_json_read_bool, offsetof(struct task_draft, assumed), JB_JSON_OPTIONAL},
        {0}};
    struct graph_draft *draft = target;
    struct task_draft task = {
        .owner = draft, .id = JB_NO_NAME, .core = JB_ANY_CORE, .options = JB_TASK(.name = NULL)};
    size_t line = reader->token.line;
    uint32_t costs = jb_json_read_object(reader, fields, &task) & cost_fields;
    jb_json_check(reader, line, jb_check_counts(draft->graph->task_count + 1, 0));
    if (costs & (costs - 1))
        jb_json_fail(reader, line, "give one cost only: seconds, points or power_law");
    if (task_of(draft, task.id) != JB_NO_TASK)
        jb_json_fail(reader, line, "duplicate id: an earlier task has it too");
    task.assumed = task.assumed || (costs == 0 && task.kind);
    if (costs == 0 && !task.assumed)
        jb_json_warn(reader, line, "no cost",
                     "task \"%.200s\" has no seconds, points or power_law; such tasks take no time",
                     id_text(draft, task.id));

    if (reader->status == 0)
        add_task(reader, line, &task);
    else if (task.id == JB_NO_NAME)
        jb_json_blame(reader, "tasks[%u]", draft->graph->task_count);
    else
        jb_json_blame(reader, "task \"%.200s\"", id_text(draft, task.id));
    free(task.kind);
}

static void blame_edge(struct jb_json_reader *reader, const struct graph_draft *draft,
                       const struct named_edge *edge)
{
    jb_json_blame(reader, "edge \"%.200s\" -> \"%.200s\"", id_text(draft, edge->from),
                  id_text(draft, edge->to));
}

static void add_edge(struct jb_json_reader *reader, struct graph_draft *draft,
                     const struct named_edge *edge)
{
    jb_task from = task_of(draft, edge->from);
    jb_task to = task_of(draft, edge->to);
    if (from == JB_NO_TASK || to == JB_NO_TASK) {
        jb_json_fail(reader, edge->line, "unknown task \"%.200s\"",
                     id_text(draft, from == JB_NO_TASK ? edge->from : edge->to));
        blame_edge(reader, draft, edge);
        return;
    }
    jb_json_check(reader, edge->line,
                  jb_graph_add_edge_with(draft->graph, from, to,
                                         &JB_EDGE(.delay = edge->delay, .bytes = edge->bytes)));
}

static void read_from(struct jb_json_reader *reader, void *target)
{
    struct edge_draft *draft = target;
    draft->edge.from = jb_json_name(reader, draft->ids);
}

static void read_to(struct jb_json_reader *reader, void *target)
{
    struct edge_draft *draft = target;
    draft->edge.to = jb_json_name(reader, draft->ids);
}

static void read_edge(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"from", read_from, 0, JB_JSON_IDENTIFIES},
        {"to", read_to, 0, JB_JSON_IDENTIFIES},
        {"delay", jb_json_read_quantity, offsetof(struct edge_draft, edge.delay), JB_JSON_OPTIONAL},
        {"bytes", jb_json_read_quantity, offsetof(struct edge_draft, edge.bytes), JB_JSON_OPTIONAL},
        {0}};
    struct graph_draft *draft = target;
    struct edge_draft item = {&draft->ids, {JB_NO_NAME, JB_NO_NAME, reader->token.line, 0, 0}};
    if (!jb_json_expect(reader, JB_TOKEN_OBJECT))
        return;
    jb_json_read_object(reader, fields, &item);
    jb_json_check(reader, item.edge.line,
                  jb_check_counts(0, draft->graph->edges.count + draft->waiting.count + 1));
    if (reader->status)
        blame_edge(reader, draft, &item.edge);
    else if (draft->graph->task_count > 0)
        add_edge(reader, draft, &item.edge);
    else
        jb_json_append(reader, &draft->waiting, &item.edge, sizeof item.edge);
}

static void read_tasks(struct jb_json_reader *reader, void *draft)
{
    jb_json_read_array(reader, read_task, draft);
}

static void read_edges(struct jb_json_reader *reader, void *draft)
{
    jb_json_read_array(reader, read_edge, draft);
}

void jb_graph_read(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {{"tasks", read_tasks, 0, JB_JSON_REQUIRED},
                                                  {"edges", read_edges, 0, JB_JSON_OPTIONAL},
                                                  {0}};
    struct graph_draft draft = {0};
    bool is_there = jb_json_check(reader, reader->token.line, jb_graph_new(&draft.graph)) &&
                    jb_json_read_document(reader, JB_GRAPH_FORMAT, fields, &draft);
    const struct named_edge *waiting = draft.waiting.items;
    for (size_t e = 0; reader->status == 0 && e < draft.waiting.count; e++)
        add_edge(reader, &draft, &waiting[e]);
    if (is_there)
        *(jb_graph **)target = draft.graph;
    else
        jb_graph_free(draft.graph);
    jb_names_free(&draft.ids);
    free(draft.task_of_id.items);
    free(draft.waiting.items);
    free(draft.points.items);
}
