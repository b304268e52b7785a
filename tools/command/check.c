#include "tools/command/commands.h"
#include "tools/command/files.h"
#include "tools/command/summary.h"
#include "tools/command/terminal.h"

#include <string.h>

static int run(const struct arguments *arguments)
{
    const char *graph_path = arguments->operands[0];
    const char *plan_path = arguments->operands[1];
    const char *machine_name = option_value(arguments, "machine");
    if (strcmp(graph_path, "-") == 0 && strcmp(plan_path, "-") == 0)
        return jb_fail(JB_ERROR_INVALID, "only one file can come from standard input");

    jb_machine *machine = NULL;
    jb_graph *graph = NULL;
    jb_plan *plan = NULL;
    int status = machine_name ? load_machine(&machine, machine_name, arguments) : 0;
    if (status == 0)
        status = load_graph(&graph, graph_path, arguments);
    if (status == 0)
        status = load_plan(&plan, plan_path, graph, machine);
    if (status == 0)
        status = jb_plan_check(plan);
    if (status == 0) {
        print_plan_summary(plan);
        print_row("Check", "the plan is valid");
    }
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_machine_free(machine);
    return status == JB_ERROR_CHECK ? jb_fail(status, "check failed: %s", jb_last_error()) : status;
}

static const struct command_option options[] = {
    {"machine", "FILE|NAME", "the machine that the plan must be for; default: the plan's own", 0},
    {0},
};

const struct command check_command = {
    .name = "check",
    .summary = "verify a plan against its graph and machine",
    .usage = "GRAPH PLAN [--machine M]",
    .description =
        "Verifies, without the solver, that PLAN runs all of GRAPH by the rules, takes the\n"
        "time and energy that it states, and meets its goal. If not, it names the first\n"
        "fault and exits with 1.\n",
    .examples =
        "  joulebound check graph.json plan.json\n"
        "  joulebound check graph.json plan.json --machine hi3660-a73\n"
        "  joulebound plan graph.json --energy 70% --json | joulebound check graph.json -\n",
    .min_operands = 2,
    .max_operands = 2,
    .options = options,
    .imports = true,
    .run = run,
};
