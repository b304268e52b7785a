/* An application in C11 and C++17: runs a graph on a budget, in the frequency mode that is named.
 */
#include <joulebound/joulebound.h>

#include <stdio.h>

static int twice(void *arg)
{
    *(int *)arg *= 2;
    return 0;
}

int main(int argc, char **argv)
{
    int value = 1;
    jb_dvfs dvfs = JB_DVFS_OFF;
    jb_runtime *runtime = NULL;
    jb_graph *graph = NULL;
    jb_plan *plan = NULL;
    jb_report *report = NULL;
    jb_task a, b;
    bool failed =
        (argc > 1 && jb_dvfs_from_name(&dvfs, argv[1])) ||
        jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 1, .dvfs = dvfs)) || jb_graph_new(&graph) ||
        jb_graph_add_task(graph, &a, &JB_TASK(.run = twice, .arg = &value, .seconds = 0.01)) ||
        jb_graph_add_task(graph, &b, &JB_TASK(.run = twice, .arg = &value, .seconds = 0.02)) ||
        jb_graph_add_edge(graph, a, b, 0) ||
        jb_plan_new(&plan, graph, jb_runtime_machine(runtime), &JB_GOAL(.energy_share = 0.7)) ||
        jb_plan_check(plan) || jb_run(runtime, plan, &report);
    if (failed)
        fprintf(stderr, "%s\n", jb_last_error());
    bool is_right = !failed && value == 4 && jb_report_dvfs(report) == dvfs &&
                    jb_plan_joules(plan) < jb_plan_full_speed_joules(plan);
    jb_report_free(report);
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
    return is_right ? 0 : 1;
}
