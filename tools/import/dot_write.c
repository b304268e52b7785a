/* Writes DOT that Graphviz draws, and that reads back as the same graph. */
#include "formats/number.h"
#include "formats/output.h"
#include "formats/writers.h"
#include "solver/model/graph.h"
#include "tools/import/dot.h"

#include <math.h>

enum {
    PIECE_SIZE = 4000 /* Graphviz cannot scan a string of more than 16 KiB */
};

/*
 * DOT cannot hold every backslash, Graphviz renames what starts with '%', and a terminal would obey
 * control characters, those that UTF-8 starts with 0xc2 too.
 */
static bool needs_escape(const char *text, size_t k)
{
    const unsigned char *bytes = (const unsigned char *)text;
    return bytes[k] < ' ' || bytes[k] == 0x7f || bytes[k] == '\\' || bytes[k] == DOT_ESCAPE ||
           (k == 0 && bytes[k] == '%') || (bytes[k] == 0xc2 && bytes[k + 1] < 0xa0) ||
           (k > 0 && bytes[k - 1] == 0xc2 && bytes[k] < 0xa0);
}

static bool has_escapes(const char *text)
{
    for (size_t k = 0; text && text[k]; k++)
        if (needs_escape(text, k))
            return true;
    return false;
}

static void put_quoted(FILE *stream, const char *text)
{
    putc_unlocked('"', stream);
    for (size_t k = 0, piece = 0; text[k]; k++, piece++) {
        if (piece >= PIECE_SIZE && (text[k] & 0xc0) != 0x80) {
            fputs("\" + \"", stream);
            piece = 0;
        }
        if (needs_escape(text, k))
            fprintf(stream, "%c%02X", DOT_ESCAPE, (unsigned char)text[k]);
        else if (text[k] == '"')
            fputs("\\\"", stream);
        else
            putc_unlocked(text[k], stream);
    }
    putc_unlocked('"', stream);
}

static void put_number(FILE *stream, const char *before, double value, const char *after)
{
    char text[JB_NUMBER_SIZE];
    jb_format_number(text, value);
    fputs(before, stream);
    fputs(text, stream);
    fputs(after, stream);
}

static void put_if_stated(FILE *stream, const char *before, double value)
{
    if (value != 0 && isfinite(value))
        put_number(stream, before, value, "\"");
}

static void put_points(FILE *stream, const struct jb_own_curve *own)
{
    for (size_t k = 0; k < own->point_count; k++) {
        const char *separator = k % (PIECE_SIZE / (3 * JB_NUMBER_SIZE)) ? "; " : "\" + \"; ";
        put_number(stream, k == 0 ? "points=\"" : separator, own->points[k].seconds, " ");
        put_number(stream, "", own->points[k].joules, "");
        if (own->points[k].speed != 0)
            put_number(stream, " ", own->points[k].speed, "");
    }
    fputs("\"", stream);
}

static void put_cost(FILE *stream, const struct jb_cost *cost)
{
    if (cost->form == JB_COST_POINTS) {
        put_points(stream, cost->own);
    } else if (cost->form == JB_COST_POWER_LAW) {
        put_number(stream, "work=\"", cost->own->work, "\"");
        put_number(stream, ", alpha=\"", cost->own->alpha, "\"");
        put_if_stated(stream, ", min_seconds=\"", cost->own->min_seconds);
        put_if_stated(stream, ", max_seconds=\"", cost->own->max_seconds);
    } else {
        put_number(stream, "Weight=\"", cost->seconds, "\"");
        put_if_stated(stream, ", memory_bound=\"", cost->memory_bound);
    }
    if (cost->assumed)
        fputs(", assumed=true", stream);
}

static void put_task(FILE *stream, const jb_graph *graph, jb_task task, const char *id)
{
    const struct jb_profile *profile = jb_graph_profile(graph, task);
    uint32_t tie = graph->tasks[task].tie;
    fputs("  ", stream);
    put_quoted(stream, id);
    fputs(" [", stream);
    put_cost(stream, &profile->cost);
    if (profile->kind) {
        fputs(", kind=", stream);
        put_quoted(stream, profile->kind);
    }
    put_if_stated(stream, ", kind_size=\"", profile->cost.size);
    if (tie > 0)
        fprintf(stream, ", tied_core=%u", tie - 1);
    if (has_escapes(id) || has_escapes(profile->kind))
        fputs(", escaped=true", stream);
    fputs("];\n", stream);
}

static void put_edge(FILE *stream, struct jb_edge edge, const struct jb_task_ids *ids)
{
    fputs("  ", stream);
    put_quoted(stream, jb_task_ids_text(ids, edge.from));
    fputs(" -> ", stream);
    put_quoted(stream, jb_task_ids_text(ids, edge.to));
    put_number(stream, " [Weight=\"", edge.delay, "\"");
    put_if_stated(stream, ", bytes=\"", edge.bytes);
    fputs("];\n", stream);
}

static void put_graph(FILE *stream, const jb_graph *graph, const struct jb_task_ids *ids)
{
    flockfile(stream);
    fputs("digraph tasks {\n", stream);
    for (jb_task j = 0; j < graph->task_count; j++)
        put_task(stream, graph, j, jb_task_ids_text(ids, j));
    for (uint32_t e = 0; e < graph->edges.count; e++)
        put_edge(stream, jb_graph_edge(graph, e), ids);
    fputs("}\n", stream);
    funlockfile(stream);
}

int export_dot(const jb_graph *graph, const char *path)
{
    struct jb_task_ids ids = {0};
    struct jb_output output;
    int status = jb_graph_check_savable(graph);
    if (status == 0)
        status = jb_task_ids_make(&ids, graph);
    if (status == 0)
        status = jb_output_open(&output, path);
    if (status == 0) {
        put_graph(output.stream, graph, &ids);
        status = jb_output_close(&output, 0);
    }
    jb_task_ids_free(&ids);
    return status;
}
