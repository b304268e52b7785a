#include "runtime/costs/costs.h"
#include "formats/costs_json.h"
#include "tools/command/commands.h"
#include "tools/command/host_cores.h"
#include "tools/command/quantities.h"
#include "tools/command/terminal.h"

#include <math.h>

static int print_estimate(const char *kind, const jb_estimate *estimate, void *rows)
{
    if ((*(size_t *)rows)++ == 0)
        printf("%12s %12s %13s %8s  %s\n", "Size", "Top speed", "Memory-bound", "Samples", "Kind");
    char size[32] = "-";
    char share[32] = "unknown";
    if (estimate->size > 0)
        snprintf(size, sizeof size, "%g", estimate->size);
    if (!isnan(estimate->memory_bound))
        snprintf(share, sizeof share, "%.0f%%", 100 * estimate->memory_bound);
    printf("%12s %12s %13s %8zu  ", size, show_seconds(estimate->seconds).text, share,
           estimate->samples);
    print_text(stdout, kind);
    putchar('\n');
    return 0;
}

static int write_estimate(const char *kind, const jb_estimate *estimate, void *writer)
{
    jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
    jb_json_string(writer, "kind", kind);
    jb_json_number(writer, "size", estimate->size);
    jb_json_number(writer, "seconds", estimate->seconds);
    jb_json_number(writer, "memory_bound", estimate->memory_bound);
    jb_json_number(writer, "samples", (double)estimate->samples);
    jb_json_end(writer);
    return 0;
}

static int write_estimates(struct jb_json_writer *writer, const void *subject)
{
    jb_costs *costs = *(jb_costs *const *)subject;
    jb_json_begin_document(writer, NULL, "joulebound-estimates", 1);
    jb_json_string(writer, "file", jb_costs_path(costs));
    jb_json_begin_array(writer, "estimates", JB_JSON_LINES);
    int status = jb_costs_each(costs, write_estimate, writer);
    jb_json_end(writer);
    jb_json_end(writer);
    return status;
}

static int print_table(jb_costs *costs)
{
    size_t rows = 0;
    int status = jb_costs_each(costs, print_estimate, &rows);
    if (status)
        return status;
    puts(rows > 0
             ? "\nTimes are fitted to runs measured on this host."
             : "Nothing has been learned. Programs teach by running tasks that have a kind and "
               "no cost.");
    print_row("File", "%s", jb_costs_path(costs) ? jb_costs_path(costs) : "none");
    return 0;
}

static int show(const char *path, bool as_json)
{
    jb_costs *costs;
    int status = jb_costs_open(&costs, path);
    if (status == JB_ERROR_INVALID)
        jb_set_error("%s; --forget-all sets a broken file aside", jb_last_error());
    if (status == 0)
        status = as_json ? jb_json_save("-", write_estimates, &costs) : print_table(costs);
    jb_costs_free(costs);
    return status;
}

/* Opened without reading, so that a broken file can be forgotten too. */
static int forget(const char *path, const char *kind)
{
    jb_costs *costs;
    jb_estimate estimate = {.samples = 1};
    int status = jb_costs_new(&costs, path, 0, log_to_terminal, NULL);
    if (status == 0 && kind)
        status = jb_costs_estimate(costs, kind, 0, &estimate);
    if (status == 0 && estimate.samples == 0)
        status =
            jb_fail(JB_ERROR_INVALID,
                    "no kind \"%.200s\" has been learned; `joulebound costs` lists them", kind);
    if (status == 0)
        status = jb_costs_forget(costs, kind);
    if (status == 0)
        print_row("Forgot", "%s", kind ? kind : "every kind");
    jb_costs_free(costs);
    return status;
}

static int run(const struct arguments *arguments)
{
    const char *path = arguments->operand_count > 0 ? arguments->operands[0] : NULL;
    const char *kind = option_value(arguments, "forget");
    bool forgets_all = option_value(arguments, "forget-all");
    bool as_json = option_value(arguments, "json");
    if ((kind != NULL) + forgets_all + as_json > 1)
        return jb_fail(JB_ERROR_INVALID, "give only one of --json, --forget and --forget-all");
    int status = choose_core_kind(arguments);
    if (status)
        return status;
    return kind || forgets_all ? forget(path, kind) : show(path, as_json);
}

static const struct command_option options[] = {
    {"forget", "KIND", "forget what was learned of this kind", 0},
    {"forget-all", NULL, "forget every kind", 0},
    {"json", NULL, "print the estimates as JSON, in place of the table", 0},
    CORE_KIND_OPTION,
    {0},
};

const struct command costs_command = {
    .name = "costs",
    .summary = "show or forget the costs that programs have learned",
    .usage = "[FILE] [--json | --forget KIND | --forget-all]",
    .description =
        "A task that has a kind and no cost is planned with the time that its kind took\n"
        "in earlier runs. FILE defaults to " JB_COSTS_VARIABLE ", else this host's.\n",
    .examples = "  joulebound costs\n"
                "  joulebound costs --forget decode\n",
    .max_operands = 1,
    .options = options,
    .run = run,
};
