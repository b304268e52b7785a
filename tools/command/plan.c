#include "tools/command/commands.h"
#include "tools/command/files.h"
#include "tools/command/planning.h"
#include "tools/command/summary.h"
#include "tools/command/timeline.h"

static int deliver(const jb_plan *plan, const struct destination *destination)
{
    int status = destination->file ? jb_plan_save(plan, destination->file) : 0;
    if (status)
        return status;
    if (destination->json) {
        log_plan_notes(plan);
        return jb_plan_save(plan, "-");
    }
    print_plan_summary(plan);
    print_plan_timeline(plan);
    return 0;
}

static int run(const struct arguments *arguments)
{
    struct planning planning;
    struct destination destination;
    jb_graph *graph = NULL;
    jb_plan *plan = NULL;
    int status = planning_read(&planning, arguments);
    if (status == 0)
        status = destination_read(&destination, arguments);
    if (status == 0)
        status = load_graph(&graph, arguments->operands[0], arguments);
    if (status == 0)
        status = planning_consume(&plan, &planning, graph);
    if (status == 0)
        status = deliver(plan, &destination);
    jb_plan_free(plan);
    planning_free(&planning);
    return status;
}

static const struct command_option options[] = {
    {"output", "FILE", "write the plan to FILE; - is standard output", 'o'},
    {"json", NULL, "print the plan as JSON, in place of the table", 0},
    {0},
};

const struct command plan_command = {
    .name = "plan",
    .summary = "choose where, when and how fast each task runs",
    .usage = "GRAPH [PLANNING] [-o plan.json]",
    .description =
        "Chooses where, when and how fast each task of GRAPH runs. With neither --energy\n"
        "nor --deadline, it seeks the least makespan, then the least energy.\n",
    .examples = "  joulebound plan graph.json --energy 70%\n"
                "  joulebound plan graph.json --machine hi3660-a73 --cores 4 --energy 1.5kJ\n"
                "  joulebound plan graph.json --deadline 800ms -o plan.json\n",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .plans = true,
    .run = run,
};
