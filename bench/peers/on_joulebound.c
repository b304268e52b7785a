/* The wavefront on Joulebound, with the defaults that an application gets. */
#include "bench/peers/program.h"
#include "bench/peers/wavefront.h"

#include <joulebound/joulebound.h>

static jb_runtime *runtime;
static jb_graph *graph;
static jb_plan *plan;

static void must(int status)
{
    if (status != 0)
        require(false, jb_last_error());
}

void contender_start(int workers)
{
    must(jb_runtime_new(&runtime,
                        &JB_RUNTIME(.cores = workers, .dvfs = JB_DVFS_OFF, .oversubscribe = true)));
}

void contender_build(const struct wavefront *wavefront)
{
    jb_task side = (jb_task)wavefront->side;
    must(jb_graph_new(&graph));
    for (jb_task k = 0; k < side * side; k++) {
        must(jb_graph_add_task(graph, NULL,
                               &JB_TASK(.run = visit, .arg = &wavefront->cells[k],
                                        .seconds = wavefront->stated_seconds)));
        if (has_left(wavefront, k))
            must(jb_graph_add_edge(graph, k - 1, k, 0));
        if (k >= side)
            must(jb_graph_add_edge(graph, k - side, k, 0));
    }
    must(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL));
}

void contender_run(const struct wavefront *wavefront)
{
    jb_report *report = NULL;
    must(jb_run(runtime, plan, wavefront->is_traced ? &report : NULL));
    if (wavefront->is_traced) {
        jb_task last = (jb_task)(wavefront->side * wavefront->side - 1);
        require(jb_report_segment_count(report, last) > 0, "the trace lacks the last task");
    }
    jb_report_free(report);
}

void contender_discard(void)
{
    jb_plan_free(plan);
    jb_graph_free(graph);
}

void contender_stop(void)
{
    jb_runtime_free(runtime);
}
