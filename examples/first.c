/* Computes pi in four slices, on 70% of the energy that full speed would take. */
#include <joulebound/joulebound.h>
#include <math.h>
#include <stdio.h>

enum {
    SLICES = 4,
    STEPS = 20000000
};

static double areas[SLICES], pi;

static int integrate(void *arg)
{
    double *area = arg, sum = 0;
    for (long step = area - areas; step < STEPS; step += SLICES) {
        double x = ((double)step + 0.5) / STEPS;
        sum += 4 / (1 + x * x);
    }
    *area = sum / STEPS;
    return 0;
}

static int add_up(void *arg)
{
    (void)arg;
    for (int k = 0; k < SLICES; k++)
        pi += areas[k];
    return fabs(pi - acos(-1)) > 1e-9; /* non-zero fails the run */
}

int main(void)
{
    jb_runtime *runtime = NULL;
    jb_graph *graph = NULL;
    jb_plan *plan = NULL;
    jb_report *report = NULL;
    jb_task slice, total;

    bool failed = jb_runtime_new(&runtime, NULL) || jb_graph_new(&graph) ||
                  jb_graph_add_task(graph, &total, &JB_TASK(.run = add_up, .seconds = 1e-6));
    for (int k = 0; k < SLICES && !failed; k++)
        failed = jb_graph_add_task(graph, &slice,
                                   &JB_TASK(.run = integrate, .arg = &areas[k], .seconds = 0.01)) ||
                 jb_graph_add_edge(graph, slice, total, 0);
    failed =
        failed ||
        jb_plan_new(&plan, graph, jb_runtime_machine(runtime), &JB_GOAL(.energy_share = 0.7)) ||
        jb_run(runtime, plan, &report);

    if (failed)
        fprintf(stderr, "%s\n", jb_last_error());
    else
        printf("pi = %.9f in %.3f s and %.3f J (%s; frequency control: %s)\n", pi,
               jb_report_seconds(report), jb_report_joules(report), jb_report_energy_source(report),
               jb_dvfs_name(jb_report_dvfs(report)));
    jb_report_free(report);
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
    return failed;
}
