#include "tools/import/import.h"

#include "formats/readers.h"
#include "solver/model/graph.h"
#include "solver/model/quantity.h"
#include "tools/import/draft.h"
#include "tools/import/machine_csv.h"
#include "tools/import/recognise.h"

static int read_foreign(jb_graph **graph, struct source *source, int (*read)(struct draft *draft))
{
    int status = jb_graph_new(graph);
    struct draft draft = {.source = source, .graph = *graph};
    if (status == 0)
        status = read(&draft);
    /* To a reader, a file that cannot be read merely ends early. */
    if (source->status)
        return source_check(source, source->line, jb_fail(source->status, "%s", source->cause));
    return status ? status : draft_conclude(&draft);
}

static int read_graph(jb_graph **graph, struct source *source)
{
    const struct import_options *options = &source->options;
    enum format format = recognise(&source->input);
    if (options->graph && format != FORMAT_DOT)
        source_warn(source, 0, "only DOT holds several graphs, so --graph changes nothing");
    switch (format) {
    case FORMAT_JSON:
        if (options->has_default_seconds || options->negative != IMPORT_NEGATIVE_REFUSE)
            source_warn(source, 0, "--default-seconds and --negative do not apply to our own JSON");
        return jb_graph_load_input(graph, &source->input,
                                   &JB_LOAD(.log = options->log, .log_arg = options->log_arg));
    case FORMAT_WFFORMAT:
        return read_foreign(graph, source, read_wfformat);
    case FORMAT_DAX:
        return read_foreign(graph, source, read_dax);
    case FORMAT_DOT:
        return read_foreign(graph, source, read_dot);
    case FORMAT_STG:
        return read_foreign(graph, source, read_stg);
    case FORMAT_PACKED:
        return source_fail(source, 0, "the file is compressed; unpack it first");
    default:
        return source_fail(source, 0,
                           "the format is not recognised; a graph is Joulebound JSON, DOT, STG, "
                           "WfFormat or DAX");
    }
}

/* An edge keeps a delay that it has, so that reading a converted file again changes nothing. */
static int apply_bandwidth(jb_graph *graph, const struct source *source)
{
    size_t sized = 0;
    size_t kept = 0;
    struct jb_edges *edges = &graph->edges;
    int status = jb_edges_reserve(edges, edges->count, (struct jb_edge){.delay = 1});
    if (status)
        return status;
    for (uint32_t e = 0; e < edges->count; e++) {
        struct jb_edge edge = jb_edges_get(edges, e);
        double delay = edge.bytes / source->options.bandwidth;
        sized += edge.bytes > 0;
        kept += edge.bytes > 0 && edge.delay > 0 && edge.delay != delay;
        if (edge.delay == 0)
            edges->delays[e] = delay;
        if (jb_check_quantity("delay", edges->delays[e]))
            return source_fail(source, 0, "edge \"%.200s\" -> \"%.200s\": at this --bandwidth, %s",
                               JB_TASK_ID(graph, edge.from), JB_TASK_ID(graph, edge.to),
                               jb_last_error());
    }
    if (sized == 0)
        source_warn(source, 0, "no edge carries bytes, so --bandwidth changes nothing");
    if (kept > 0)
        source_warn(source, 0, "--bandwidth leaves alone the edges that state a delay (%zu)", kept);
    return 0;
}

int import_graph(jb_graph **graph, const char *path, const struct import_options *options)
{
    *graph = NULL;
    struct source source;
    int status = source_open(&source, path, options);
    if (status == 0)
        status = read_graph(graph, &source);
    if (status == 0 && source.options.bandwidth > 0 && jb_graph_edge_count(*graph) > 0)
        status = apply_bandwidth(*graph, &source);
    source_close(&source);
    if (status) {
        jb_graph_free(*graph);
        *graph = NULL;
    }
    return status;
}

static int read_machine(jb_machine **machine, struct source *source)
{
    const struct import_options *options = &source->options;
    switch (recognise(&source->input)) {
    case FORMAT_JSON:
    case FORMAT_WFFORMAT:
        return jb_json_read(&source->input, jb_machine_read, machine, options->log,
                            options->log_arg);
    case FORMAT_PACKED:
        return source_fail(source, 0, "this is a workbook or a compressed file; save it as CSV");
    default:
        return read_machine_csv(machine, source);
    }
}

int import_machine(jb_machine **machine, const char *path, const struct import_options *options)
{
    *machine = NULL;
    struct source source;
    int status = source_open(&source, path, options);
    if (status == 0)
        status = read_machine(machine, &source);
    source_close(&source);
    if (status) {
        jb_machine_free(*machine);
        *machine = NULL;
    }
    return status;
}
