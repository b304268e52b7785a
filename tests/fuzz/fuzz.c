/*
 * The libFuzzer targets, one for each parser; JB_FUZZ_TARGET names the one to run. Besides memory
 * faults, they look for a refusal with no message, and for a graph that changes when it is saved.
 */
#include "solver/model/graph.h"
#include "tools/import/import.h"
#include "tools/import/recognise.h"
#include "tools/report/dossier.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct memory_file {
    int descriptor;
    char path[32];
};

struct target {
    const char *name;
    void (*read)(const char *path, const struct import_options *options);
    enum format format; /* inputs of another are dropped; FORMAT_UNKNOWN takes all */
};

static void require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "%s: %s\n", what, jb_last_error());
    abort();
}

static struct memory_file file_of(const void *data, size_t size)
{
    struct memory_file file = {.descriptor = memfd_create("fuzz", 0)};
    require(file.descriptor >= 0 && write(file.descriptor, data, size) == (ssize_t)size, "no file");
    snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.descriptor);
    return file;
}

static bool succeeded(int status, const char *path)
{
    require(status == 0 || strstr(jb_last_error(), path), "a refusal does not name the file");
    return status == 0;
}

static void require_round_trip(const jb_graph *graph, int (*save)(const jb_graph *, const char *))
{
    struct memory_file file = file_of("", 0);
    jb_graph *copy = NULL;
    require(save(graph, file.path) == 0 && import_graph(&copy, file.path, NULL) == 0,
            "a saved graph does not read back");
    require(copy->task_count == graph->task_count && copy->edges.count == graph->edges.count,
            "the size changed");
    for (jb_task j = 0; j < graph->task_count; j++)
        require(strcmp(copy->tasks[j].name, graph->tasks[j].name) == 0 &&
                    jb_cost_shortest(jb_graph_cost(copy, j)) ==
                        jb_cost_shortest(jb_graph_cost(graph, j)),
                "a task changed");
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        struct jb_edge a = jb_graph_edge(graph, e);
        struct jb_edge b = jb_graph_edge(copy, e);
        require(a.from == b.from && a.to == b.to && a.delay == b.delay && a.bytes == b.bytes,
                "an edge changed");
    }
    jb_graph_free(copy);
    close(file.descriptor);
}

static void read_graph(const char *path, const struct import_options *options)
{
    jb_graph *graph;
    if (succeeded(import_graph(&graph, path, options), path)) {
        require_round_trip(graph, jb_graph_save);
        require_round_trip(graph, export_dot);
    }
    jb_graph_free(graph);
}

static void read_machine(const char *path, const struct import_options *options)
{
    jb_machine *machine;
    succeeded(import_machine(&machine, path, options), path);
    jb_machine_free(machine);
}

static void read_plan(const char *path, const struct import_options *options)
{
    (void)options;
    jb_plan *plan;
    if (succeeded(jb_plan_load(&plan, path, NULL), path))
        jb_plan_check(plan);
    jb_plan_free(plan);
}

static void draw_report(const char *path, const struct import_options *options)
{
    (void)options;
    struct sheet sheet = {0};
    struct dossier dossier = {&sheet, 1};
    if (succeeded(sheet_load(&sheet, path, NULL), path)) {
        require(dossier_write_page(&dossier, "/dev/null") == 0, "a page was not written");
        require(dossier_write_svg(&dossier, "/dev/null") == 0, "a chart was not written");
        dossier_write_trace(&dossier, "/dev/null");
    }
    sheet_free(&sheet);
}

static const struct target *chosen_target(void)
{
    static const struct target targets[] = {
        {"graph", read_graph, FORMAT_JSON},     {"wfformat", read_graph, FORMAT_WFFORMAT},
        {"dax", read_graph, FORMAT_DAX},        {"dot", read_graph, FORMAT_DOT},
        {"stg", read_graph, FORMAT_STG},        {"machine", read_machine, FORMAT_JSON},
        {"csv", read_machine, FORMAT_UNKNOWN},  {"plan", read_plan, FORMAT_UNKNOWN},
        {"report", draw_report, FORMAT_UNKNOWN}};
    const char *name = getenv("JB_FUZZ_TARGET");
    for (size_t k = 0; name && k < JB_COUNT(targets); k++)
        if (strcmp(name, targets[k].name) == 0)
            return &targets[k];
    fputs("JB_FUZZ_TARGET names no target\n", stderr);
    abort();
}

static bool is_for(const struct target *target, const char *path)
{
    struct jb_input input;
    bool fits = jb_input_open(&input, path, NULL) != 0 || target->format == FORMAT_UNKNOWN ||
                recognise(&input) == target->format;
    jb_input_close(&input);
    return fits;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct import_options lenient = {.bandwidth = 1e6,
                                                  .has_default_seconds = true,
                                                  .negative = IMPORT_NEGATIVE_ABSOLUTE,
                                                  .decimal = IMPORT_DECIMAL_COMMA,
                                                  .graph = "1"};
    const struct target *target = chosen_target();
    struct memory_file file = file_of(data, size);
    if (is_for(target, file.path))
        target->read(file.path, size % 2 ? &lenient : NULL);
    close(file.descriptor);
    return 0;
}
