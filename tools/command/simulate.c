#include "solver/base/error.h"
#include "tools/command/commands.h"
#include "tools/command/outcome.h"

#include <joulebound/simulate.h>

struct inputs {
    struct planning planning;
    jb_graph *actual;
    jb_machine *actual_machine;
    jb_plan *plan;
};

static int read_inputs(struct inputs *inputs, const struct arguments *arguments)
{
    const char *actual = option_value(arguments, "actual");
    const char *machine = option_value(arguments, "actual-machine");
    int status = planning_read(&inputs->planning, arguments);
    if (status == 0 && actual)
        status = load_graph(&inputs->actual, actual, arguments);
    if (status == 0 && machine)
        status = load_machine(&inputs->actual_machine, machine, arguments);
    return status ? status : obtain_plan(&inputs->plan, &inputs->planning, arguments);
}

static int simulate(const struct arguments *arguments)
{
    struct inputs inputs = {0};
    struct destination destination = {0};
    jb_run_options running;
    jb_report *report = NULL;
    int status = running_options_read(&running, arguments);
    if (status == 0)
        status = destination_read(&destination, arguments);
    if (status == 0)
        status = read_inputs(&inputs, arguments);
    if (status == 0) {
        status = jb_simulate(
            inputs.plan,
            &JB_SIMULATION(.actual = inputs.actual, .actual_machine = inputs.actual_machine,
                           .on_miss = running.on_miss, .open_loop = running.open_loop,
                           .no_rebalancing = running.no_rebalancing),
            &report);
        if (status == JB_ERROR_INVALID && inputs.actual)
            jb_set_error("%s: %s", option_value(arguments, "actual"), jb_last_error());
    }
    status = deliver_report(report, &destination, status);
    jb_report_free(report);
    jb_plan_free(inputs.plan);
    jb_machine_free(inputs.actual_machine);
    jb_graph_free(inputs.actual);
    planning_free(&inputs.planning);
    return status;
}

static const struct command_option options[] = {
    {"actual", "GRAPH", "the true costs and delays, for tasks with the same ids", 0},
    {"actual-machine", "M", "the true power, where the model is wrong", 0},
    {"plan", "FILE", "check and simulate this plan of GRAPH, in place of planning", 0},
    RUNNING_OPTIONS,
    {0},
};

const struct command simulate_command = {
    .name = "simulate",
    .summary = "plan a graph and run it on virtual time, for any number of cores",
    .usage = "GRAPH [PLANNING | --plan FILE] [--actual GRAPH] [-o run.json]",
    .description = "Plays GRAPH through under the controller and the rebalancing of a real run.\n"
                   "They see only starts, finishes, the clock and the meter, never a true cost.\n"
                   "Every figure is modelled.\n",
    .examples =
        "  joulebound simulate graph.json --machine hi3660-a73 --cores 64 --energy 70%\n"
        "  joulebound simulate graph.json --energy 70% --actual measured.json -o run.json\n"
        "  joulebound simulate graph.json --energy 70% --actual measured.json --open-loop\n",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .plans = true,
    .run = simulate,
};
