/* A first use of the API, less its error checks. It is built as strict C11 and as strict C++17. */
#include <joulebound/joulebound.h>

#include <stdio.h>

static int load(void *arg)
{
    *(int *)arg = 21;
    return 0;
}

static int filter(void *arg)
{
    *(int *)arg *= 2;
    return 0;
}

int main(void)
{
    int frame = 0;
    jb_runtime *runtime;
    jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_OFF));

    jb_graph *graph;
    jb_task a, b;
    jb_graph_new(&graph);
    jb_graph_add_task(graph, &a,
                      &JB_TASK(.name = "load", .run = load, .arg = &frame, .seconds = 0.02));
    jb_graph_add_task(graph, &b, &JB_TASK(.run = filter, .arg = &frame, .seconds = 0.05));
    jb_graph_add_edge(graph, a, b, 0.0);

    jb_plan *plan;
    jb_plan_new(&plan, graph, jb_runtime_machine(runtime), &JB_GOAL(.energy_share = 0.7));
    jb_report *report;
    jb_run(runtime, plan, &report);
    printf("%g J in %g s\n", jb_report_joules(report), jb_report_seconds(report));

    jb_report_free(report);
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
    return frame == 42 ? 0 : 1;
}
