#include "solver/base/error.h"
#include "tools/command/commands.h"
#include "tools/command/files.h"
#include "tools/import/import.h"

#include <string.h>
#include <strings.h>

static int choose_dot(bool *is_dot, const struct arguments *arguments, const char *file)
{
    const char *format = option_value(arguments, "to");
    const char *ending = file ? strrchr(file, '.') : NULL;
    if (format && strcasecmp(format, "dot") != 0 && strcasecmp(format, "json") != 0)
        return jb_fail(JB_ERROR_INVALID, "--to must be json or dot, not \"%.200s\"", format);
    if (!format && ending && !option_value(arguments, "json"))
        format = ending + 1;
    *is_dot = format && (strcasecmp(format, "dot") == 0 || strcasecmp(format, "gv") == 0);
    if (*is_dot && option_value(arguments, "json"))
        return jb_fail(JB_ERROR_INVALID, "give --json or --to dot, not both");
    return 0;
}

static int run(const struct arguments *arguments)
{
    struct destination destination;
    jb_graph *graph = NULL;
    bool is_dot = false;
    int status = destination_read(&destination, arguments);
    if (status == 0)
        status = choose_dot(&is_dot, arguments, destination.file);
    if (status == 0)
        status = load_graph(&graph, arguments->operands[0], arguments);
    const char *path = destination.file ? destination.file : "-";
    if (status == 0)
        status = is_dot ? export_dot(graph, path) : jb_graph_save(graph, path);
    jb_graph_free(graph);
    return status;
}

static const struct command_option options[] = {
    {"output", "FILE", "write to FILE; default: standard output", 'o'},
    {"to", "json|dot", "default: dot if FILE ends in .dot or .gv, else json", 0},
    {"json", NULL, "the same as --to json", 0},
    {0},
};

const struct command convert_command = {
    .name = "convert",
    .summary = "write a graph of any format as Joulebound JSON or DOT",
    .usage = "GRAPH [-o graph.json|graph.dot]",
    .description =
        "Reads GRAPH as Joulebound JSON, DOT, STG, WfFormat or Pegasus DAX, whichever it\n"
        "holds, and writes it as JSON or DOT. Both read back as the same graph.\n",
    .examples = "  joulebound convert montage.xml --bandwidth 125MB/s -o montage.json\n"
                "  joulebound convert graph.json --to dot | dot -Tsvg > graph.svg\n",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .imports = true,
    .run = run,
};
