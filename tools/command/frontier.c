#include "solver/model/frontier.h"

#include "tools/command/commands.h"
#include "tools/command/files.h"
#include "tools/command/planning.h"
#include "tools/command/quantities.h"
#include "tools/command/summary.h"
#include "tools/command/terminal.h"

static void print_frontier(const jb_frontier *frontier)
{
    const jb_plan *heading = frontier->heading;
    printf("%12s %9s %12s %12s %8s\n", "Energy", "of full", "Makespan", "Lower bound", "Above");
    for (size_t k = 0; k < frontier->point_count; k++) {
        jb_frontier_point point = frontier->points[k];
        char share[32] = "-";
        if (heading->full_speed_energy > 0)
            snprintf(share, sizeof share, "%.1f%%",
                     100 * point.joules / heading->full_speed_energy);
        printf("%12s %9s %12s %12s %7.2f%%\n", show_joules(point.joules).text, share,
               show_seconds(point.seconds).text, show_seconds(point.lower_bound).text,
               point.lower_bound > 0 ? 100 * (point.seconds / point.lower_bound - 1) : 0);
    }
    printf("\nAll figures are modelled, for %s on %d core%s.\n",
           jb_algorithm_name(heading->algorithm), heading->cores, heading->cores == 1 ? "" : "s");
    for (size_t k = 0; k < heading->note_count; k++)
        print_row("Note", "%s", heading->notes[k]);
}

static int deliver(const jb_frontier *frontier, const struct destination *destination)
{
    int status = destination->file ? jb_frontier_save(frontier, destination->file) : 0;
    if (status)
        return status;
    if (destination->json) {
        log_plan_notes(frontier->heading);
        return jb_frontier_save(frontier, "-");
    }
    print_frontier(frontier);
    return 0;
}

static int run(const struct arguments *arguments)
{
    struct planning planning;
    struct destination destination;
    int points = 0;
    jb_graph *graph = NULL;
    jb_frontier *frontier = NULL;
    int status = planning_read(&planning, arguments);
    if (status == 0)
        status = option_count(arguments, "points", JB_MAX_FRONTIER_POINTS, &points);
    if (status == 0)
        status = destination_read(&destination, arguments);
    if (status == 0)
        status = load_graph(&graph, arguments->operands[0], arguments);
    if (status == 0)
        status = planning_trace(&frontier, &planning, graph, (size_t)points);
    jb_graph_free(graph);
    if (status == 0)
        status = deliver(frontier, &destination);
    jb_frontier_free(frontier);
    planning_free(&planning);
    return status;
}

static const struct command_option options[] = {
    {"points", "N", "the number of budgets (default 20)", 0},
    {"output", "FILE", "write the frontier to FILE; - is standard output", 'o'},
    {"json", NULL, "print the frontier as JSON, in place of the table", 0},
    {0},
};

const struct command frontier_command = {
    .name = "frontier",
    .summary = "show the makespan that each budget buys",
    .usage = "GRAPH [PLANNING] [--points N] [-o frontier.json]",
    .description = "Traces the whole curve of makespan against energy, with its lower bound.\n"
                   "--energy cuts off its costly end, and --deadline its slow end.\n",
    .examples = "  joulebound frontier graph.json --machine hi3660-a73 --cores 4\n"
                "  joulebound frontier graph.json --deadline 150% --points 50 -o frontier.json\n",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .plans = true,
    .run = run,
};
