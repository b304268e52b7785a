/*
 * Computes pi in two halves, on 70% of the energy that full speed would take. It states no costs:
 * they are learned by kind, and the budget is 70% of what the work turns out to be.
 */
#include <joulebound/joulebound.h>
#include <math.h>
#include <stdio.h>

/* Replaces *arg with the integral of 4 / (1 + x^2) from there to half a unit further. */
static int integrate(void *arg)
{
    double *value = arg, from = *value, area = 0;
    for (int step = 0; step < 5000000; step++)
        area += 4 / (1 + pow(from + (step + 0.5) * 1e-7, 2));
    *value = area * 1e-7;
    return 0;
}

static int verify(void *arg)
{
    const double *sum = arg;
    return fabs(sum[0] + sum[1] - acos(-1)) > 1e-9; /* non-zero fails the run */
}

int main(void)
{
    double sum[] = {0, 0.5};
    jb_runtime *runtime = NULL;
    jb_graph *graph = NULL;
    jb_plan *plan = NULL;
    jb_report *report = NULL;
    jb_task a, b, last;
    bool failed =
        jb_runtime_new(&runtime, NULL) || jb_graph_new(&graph) ||
        jb_graph_add_task(graph, &a, &JB_TASK(.run = integrate, .arg = sum, .kind = "pi/half")) ||
        jb_graph_add_task(graph, &b,
                          &JB_TASK(.run = integrate, .arg = sum + 1, .kind = "pi/half")) ||
        jb_graph_add_task(graph, &last, &JB_TASK(.run = verify, .arg = sum, .kind = "pi/verify")) ||
        jb_graph_add_edge(graph, a, last, 0) || jb_graph_add_edge(graph, b, last, 0) ||
        jb_plan_new(&plan, graph, jb_runtime_machine(runtime), &JB_GOAL(.energy_share = 0.7)) ||
        jb_run(runtime, plan, &report);
    if (failed)
        fprintf(stderr, "%s\n", jb_last_error());
    else
        printf("pi = %.9f in %.3f s and %.3f J (%s; frequency control: %s)\n", sum[0] + sum[1],
               jb_report_seconds(report), jb_report_joules(report), jb_report_energy_source(report),
               jb_dvfs_name(jb_report_dvfs(report)));
    jb_report_free(report);
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
    return failed;
}
