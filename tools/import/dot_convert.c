/* Gives the attributes of a parsed DOT graph their meaning. */
#include "solver/model/graph.h"
#include "tools/import/ascii.h"
#include "tools/import/decimal.h"
#include "tools/import/dot.h"
#include "tools/import/list.h"

#include <math.h>
#include <stdlib.h>

enum {
    ORDINARY_VALUE_SIZE = 256,
    MAX_REPEATED_BYTES = 64 << 20
};

enum key {
    KEY_SECONDS,
    KEY_WEIGHT,
    KEY_SIZE,
    KEY_MEMORY_BOUND,
    KEY_POINTS,
    KEY_WORK,
    KEY_ALPHA,
    KEY_MIN_SECONDS,
    KEY_MAX_SECONDS,
    KEY_KIND,
    KEY_ASSUMED,
    KEY_ESCAPED,
    KEY_TIE,
    KEY_KIND_SIZE,
    KEY_DELAY,
    KEY_BYTES,
    KEY_COUNT
};

static const char *const key_names[KEY_COUNT] = {
    "seconds",   "weight",      "size",        "memory_bound", "points",  "work",
    "alpha",     "min_seconds", "max_seconds", "kind",         "assumed", "escaped",
    "tied_core", "kind_size",   "delay",       "bytes"};

/* An attribute that is one of the keys. Letter case makes several of one key. */
struct column {
    Agsym_t *symbol;
    enum key key;
};

struct converter {
    struct draft *draft;
    Agraph_t *dot;
    const struct dot_place *place;
    LIST_OF(struct column) columns;
    LIST_OF(jb_point) points;
    const char *values[KEY_COUNT]; /* of the current node or edge; NULL for none */
    size_t long_value_bytes;
    bool has_sizes;
    size_t line;
};

static int find_columns(struct converter *converter, int kind)
{
    int status = 0;
    converter->columns.count = 0;
    for (Agsym_t *symbol = NULL; (symbol = agnxtattr(converter->dot, kind, symbol));) {
        for (enum key key = 0; status == 0 && key < KEY_COUNT; key++)
            if (is_word(symbol->name, key_names[key]))
                status = LIST_APPEND(&converter->columns, ((struct column){symbol, key}));
        converter->has_sizes |= is_word(symbol->name, key_names[KEY_SIZE]);
    }
    return status;
}

static const char *unshielded(const char *text)
{
    return text + (*text == DOT_SHIELD);
}

static int fetch_values(struct converter *converter, void *object)
{
    memset(converter->values, 0, sizeof converter->values);
    for (size_t k = 0; k < converter->columns.count; k++) {
        const struct column *column = &converter->columns.items[k];
        const char *value = unshielded(agxget(object, column->symbol));
        const char *other = converter->values[column->key];
        if (*value && other && strcmp(value, other) != 0)
            return jb_fail(JB_ERROR_INVALID, "%s is both \"%.60s\" and \"%.60s\", by letter case",
                           key_names[column->key], other, value);
        if (*value)
            converter->values[column->key] = value;
        size_t length = strlen(value);
        converter->long_value_bytes += length > ORDINARY_VALUE_SIZE ? length : 0;
    }
    if (converter->long_value_bytes > converter->place->end + MAX_REPEATED_BYTES)
        return jb_fail(JB_ERROR_INVALID,
                       "a long default value is repeated past the limit of 64 MiB");
    return 0;
}

/* Leaves `value` alone if the attribute is not there. */
static int read_value(const struct converter *converter, enum key key, double *value)
{
    const char *text = converter->values[key];
    return text ? decimal_read(value, key_names[key], text, converter->draft->source,
                               converter->line)
                : 0;
}

static bool is_set(const struct converter *converter, enum key key)
{
    return converter->values[key] && is_word(converter->values[key], "true");
}

static int read_point(struct converter *converter, char *text)
{
    double numbers[4] = {0};
    size_t count = 0;
    for (char *word; count < JB_COUNT(numbers) && (word = strtok_r(NULL, " \t\r\n", &text));)
        if (decimal_read(&numbers[count++], "points", word, converter->draft->source,
                         converter->line))
            return JB_ERROR_INVALID;
    if (count != 2 && count != 3)
        return jb_fail(JB_ERROR_INVALID, "points: write \"seconds joules [speed]; ...\"");
    return LIST_APPEND(&converter->points, ((jb_point){numbers[0], numbers[1], numbers[2]}));
}

static int read_points(struct converter *converter, jb_task_options *task)
{
    char *copy = strdup(converter->values[KEY_POINTS]);
    int status = copy ? 0 : jb_out_of_memory();
    converter->points.count = 0;
    for (char *rest = copy; status == 0 && rest;)
        status = read_point(converter, strsep(&rest, ";"));
    free(copy);
    task->points = converter->points.items;
    task->point_count = converter->points.count;
    return status;
}

static int read_flops(const struct converter *converter, jb_task_options *task)
{
    double flops = NAN;
    int status = read_value(converter, KEY_SIZE, &flops);
    task->seconds = flops == -1 ? (double)NAN : flops / converter->draft->source->options.flops;
    return status;
}

static int read_cost(struct converter *converter, jb_task_options *task)
{
    const char *const *values = converter->values;
    enum key time = values[KEY_SECONDS] ? KEY_SECONDS : KEY_WEIGHT;
    if (!!values[time] + !!values[KEY_POINTS] + !!values[KEY_WORK] > 1)
        return jb_fail(JB_ERROR_INVALID, "give one cost only: %s, points or work", key_names[time]);
    if (read_value(converter, KEY_MEMORY_BOUND, &task->memory_bound))
        return JB_ERROR_INVALID;
    if (values[KEY_POINTS])
        return read_points(converter, task);
    /* Only here is alpha an exponent: DAGGEN has an attribute of that name too. */
    if (values[KEY_WORK])
        return read_value(converter, KEY_WORK, &task->work) ||
                       read_value(converter, KEY_ALPHA, &task->alpha) ||
                       read_value(converter, KEY_MIN_SECONDS, &task->min_seconds) ||
                       read_value(converter, KEY_MAX_SECONDS, &task->max_seconds)
                   ? JB_ERROR_INVALID
                   : 0;
    return values[time] ? read_value(converter, time, &task->seconds) : read_flops(converter, task);
}

static char *unescape(struct jb_arena *arena, const char *text)
{
    char *plain = jb_arena_text(arena, text);
    if (!plain)
        return NULL;
    char *next = plain;
    for (; *text; text++) {
        bool is_escape = *text == DOT_ESCAPE && strspn(text + 1, "0123456789ABCDEF") >= 2;
        *next++ = (char)(is_escape ? strtol((char[]){text[1], text[2], '\0'}, NULL, 16) : *text);
        text += is_escape ? 2 : 0;
    }
    *next = '\0';
    return plain;
}

static int read_tie(const struct converter *converter, int *core)
{
    double number = JB_ANY_CORE;
    if (read_value(converter, KEY_TIE, &number))
        return JB_ERROR_INVALID;
    if (!(number >= JB_ANY_CORE && number <= INT32_MAX && number == floor(number)))
        return jb_fail(JB_ERROR_INVALID, "tied_core must be a core's number, not %g", number);
    *core = (int)number;
    return 0;
}

static int add_task(struct converter *converter, Agnode_t *node, const char *name)
{
    struct draft *draft = converter->draft;
    jb_task_options task = JB_TASK(.name = name);
    int core;
    if (fetch_values(converter, node) || read_cost(converter, &task) ||
        read_tie(converter, &core) || read_value(converter, KEY_KIND_SIZE, &task.size))
        return source_fail(draft->source, converter->line, "task \"%.200s\": %s", name,
                           jb_last_error());
    if (isnan(task.seconds) && converter->has_sizes &&
        (is_word(name, "root") || is_word(name, "end"))) {
        source_warn(draft->source, converter->line,
                    "task \"%s\" has no size; as in SimGrid, it takes no time", name);
        task.seconds = 0;
    }
    struct jb_arena arena = {0};
    task.kind = converter->values[KEY_KIND];
    if (is_set(converter, KEY_ESCAPED)) {
        task.name = unescape(&arena, task.name);
        task.kind = unescape(&arena, task.kind);
    }
    int status = arena.failed ? jb_out_of_memory() : draft_add_task(draft, converter->line, &task);
    jb_arena_free(&arena);
    jb_task added = draft->graph->task_count - 1;
    if (status == 0 && is_set(converter, KEY_ASSUMED))
        status = jb_graph_mark_assumed(draft->graph, added);
    return status ? status : jb_graph_tie_task(draft->graph, added, core);
}

/* libcgraph numbers nodes, and edges, from 1 in the order of their first mention. */
static jb_task task_of(Agnode_t *node)
{
    return (jb_task)AGSEQ(node) - 1;
}

static int add_tasks(struct converter *converter)
{
    int status = find_columns(converter, AGNODE);
    Agraph_t *dot = converter->dot;
    bool has_lines = converter->place->node_lines.count == (size_t)agnnodes(dot);
    for (Agnode_t *node = agfstnode(dot); status == 0 && node; node = agnxtnode(dot, node)) {
        converter->line = has_lines ? converter->place->node_lines.items[task_of(node)] : 0;
        status = add_task(converter, node, unshielded(agnameof(node)));
    }
    return status;
}

static int add_edge(struct converter *converter, Agedge_t *edge)
{
    struct draft *draft = converter->draft;
    const char *const *values = converter->values;
    jb_task from = task_of(agtail(edge));
    jb_task to = task_of(aghead(edge));
    double delay = 0;
    double bytes = 0;
    if (fetch_values(converter, edge) ||
        read_value(converter, values[KEY_DELAY] ? KEY_DELAY : KEY_WEIGHT, &delay) ||
        read_value(converter, values[KEY_BYTES] ? KEY_BYTES : KEY_SIZE, &bytes))
        return source_fail(draft->source, converter->line, "edge \"%.200s\" -> \"%.200s\": %s",
                           JB_TASK_ID(draft->graph, from), JB_TASK_ID(draft->graph, to),
                           jb_last_error());
    bool carries_nothing = bytes == -1 && !values[KEY_BYTES]; /* as SimGrid writes it */
    return draft_add_edge(draft, converter->line, from, to, delay, carries_nothing ? 0 : bytes);
}

struct placed_edge {
    Agedge_t *edge;
};

static int add_edges(struct converter *converter)
{
    Agraph_t *dot = converter->dot;
    LIST_OF(struct placed_edge) places = {0};
    int status = find_columns(converter, AGEDGE);
    for (Agnode_t *node = agfstnode(dot); status == 0 && node; node = agnxtnode(dot, node)) {
        for (Agedge_t *edge = agfstout(dot, node); status == 0 && edge;
             edge = agnxtout(dot, edge)) {
            while (status == 0 && places.count <= AGSEQ(edge))
                status = LIST_APPEND(&places, (struct placed_edge){NULL});
            if (status == 0)
                places.items[AGSEQ(edge)].edge = edge;
        }
    }
    bool has_lines = converter->place->edge_lines.count + 1 == places.count;
    for (size_t k = 1; status == 0 && k < places.count; k++) {
        converter->line = has_lines ? converter->place->edge_lines.items[k - 1] : 0;
        status = places.items[k].edge ? add_edge(converter, places.items[k].edge) : 0;
    }
    free(places.items);
    return status;
}

int dot_convert(struct draft *draft, Agraph_t *dot, const struct dot_place *place)
{
    struct converter converter = {.draft = draft, .dot = dot, .place = place};
    draft->cost_key = "Weight, seconds or size";
    int status = add_tasks(&converter);
    if (status == 0)
        status = add_edges(&converter);
    free(converter.columns.items);
    free(converter.points.items);
    return status;
}
