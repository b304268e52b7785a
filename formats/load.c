/* The public calls that load a file. */
#include "formats/plan_draft.h"
#include "formats/readers.h"
#include "solver/base/options.h"
#include "solver/check/placement.h"
#include "solver/model/snapshot.h"

#include <joulebound/frontier.h>

/* Close `input` after a failure too. */
static int begin(struct jb_input *input, jb_load_options *known, const char *path,
                 const jb_load_options *options)
{
    *input = (struct jb_input){0};
    if (!path)
        return jb_fail(JB_ERROR_INVALID, "the path to load is NULL");
    int status = jb_options_read(known, sizeof *known, options, "JB_LOAD");
    if (status)
        return status;
    return jb_input_open(input, path, &(struct jb_input_options){NULL, known->log, known->log_arg});
}

static int blame_file(const struct jb_input *input, int status)
{
    return status ? jb_fail(status, "%s: %s", input->name, jb_last_error()) : 0;
}

static bool leads_forward(const struct jb_edges *edges)
{
    for (uint32_t e = 0; e < edges->count; e++)
        if (edges->ends[e].from >= edges->ends[e].to)
            return false;
    return true;
}

/* A snapshot names the tasks of a cycle, but is too dear to take of every graph. */
int jb_graph_check_acyclic(const jb_graph *graph)
{
    if (leads_forward(&graph->edges))
        return 0;
    struct jb_arena arena = {0};
    struct jb_dag dag;
    jb_graph *snapshot = NULL;
    int status = jb_dag_build(&dag, &arena, graph->task_count, &graph->edges);
    jb_arena_free(&arena);
    if (status == 0 && dag.ordered_count < graph->task_count)
        status = jb_graph_snapshot(&snapshot, graph);
    jb_graph_free(snapshot);
    return status;
}

int jb_graph_load_input(jb_graph **graph, struct jb_input *input, const jb_load_options *options)
{
    *graph = NULL;
    int status = jb_json_read(input, jb_graph_read, graph, options->log, options->log_arg);
    if (status == 0 && *graph)
        status = blame_file(input, jb_graph_check_acyclic(*graph));
    if (status) {
        jb_graph_free(*graph);
        *graph = NULL;
    }
    return status;
}

int jb_graph_load(jb_graph **graph, const char *path, const jb_load_options *options)
{
    if (!graph)
        return jb_fail(JB_ERROR_INVALID, "jb_graph_load: graph is NULL");
    *graph = NULL;
    struct jb_input input;
    jb_load_options known;
    int status = begin(&input, &known, path, options);
    if (status == 0)
        status = jb_graph_load_input(graph, &input, &known);
    jb_input_close(&input);
    return status;
}

int jb_machine_load(jb_machine **machine, const char *path, const jb_load_options *options)
{
    if (!machine)
        return jb_fail(JB_ERROR_INVALID, "jb_machine_load: machine is NULL");
    *machine = NULL;
    struct jb_input input;
    jb_load_options known;
    int status = begin(&input, &known, path, options);
    if (status == 0)
        status = jb_json_read(&input, jb_machine_read, machine, known.log, known.log_arg);
    if (status) {
        jb_machine_free(*machine);
        *machine = NULL;
    }
    jb_input_close(&input);
    return status;
}

int jb_frontier_load(jb_frontier **frontier, const char *path, const jb_load_options *options)
{
    if (!frontier)
        return jb_fail(JB_ERROR_INVALID, "jb_frontier_load: frontier is NULL");
    *frontier = NULL;
    struct jb_input input;
    jb_load_options known;
    int status = begin(&input, &known, path, options);
    if (status == 0)
        status = jb_json_read(&input, jb_frontier_read, frontier, known.log, known.log_arg);
    if (status) {
        jb_frontier_free(*frontier);
        *frontier = NULL;
    }
    jb_input_close(&input);
    return status;
}

int jb_plan_load(jb_plan **plan, const char *path, const jb_load_options *options)
{
    if (!plan)
        return jb_fail(JB_ERROR_INVALID, "jb_plan_load: plan is NULL");
    *plan = NULL;
    struct jb_input input;
    jb_load_options known;
    struct jb_plan_draft draft = {0};
    int status = begin(&input, &known, path, options);
    if (status == 0)
        status = jb_plan_allocate(&draft.plan);
    if (status == 0)
        status = jb_json_read(&input, jb_plan_read, &draft, known.log, known.log_arg);
    if (status == 0 && !draft.machine && !known.machine && known.log)
        known.log(JB_LOG_WARNING, "the plan does not embed its machine, so the default is assumed",
                  known.log_arg);
    if (status == 0)
        status = blame_file(&input, jb_plan_assemble(&draft, &known));
    if (status == 0)
        status = blame_file(&input, jb_check_cores(draft.plan));
    if (status == 0)
        *plan = jb_plan_retain(draft.plan);
    jb_plan_draft_free(&draft);
    jb_input_close(&input);
    return status;
}
