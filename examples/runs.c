/* How the examples run their graphs, and the table of those runs. */
#include "common.h"

#include <stdio.h>

jb_runtime *open_runtime(void)
{
    jb_runtime *runtime;
    int status = jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_CPUFREQ));
    if (status == JB_ERROR_HARDWARE) {
        printf("Emulating frequency control: %s\n", jb_last_error());
        status = jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_EMULATE));
    }
    must(status);
    return runtime;
}

jb_report *run_with_share(jb_runtime *runtime, const jb_graph *graph, double share)
{
    jb_plan *plan;
    jb_report *report;
    const jb_goal goal = JB_GOAL(.energy_share = share);
    must(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), share < 1 ? &goal : NULL));
    must(jb_run(runtime, plan, &report));
    jb_plan_free(plan);
    return report;
}

void print_heading(const char *check)
{
    printf("\n%-10s %9s %9s %9s %9s %-6s %7s %7s %11s  %s\n", "goal", "planned", "actual", "budget",
           "energy", "source", "saved", "slower", "above bound", check);
}

void print_run(const jb_report *report, double share, const char *check)
{
    const jb_plan *plan = jb_report_plan(report);
    double planned = jb_plan_seconds(plan);
    double actual = jb_report_seconds(report);
    double joules = jb_report_joules(report);
    char goal[32] = "full speed";
    char budget[32] = "none";
    if (share < 1) {
        snprintf(goal, sizeof goal, "%.0f%% energy", 100 * share);
        snprintf(budget, sizeof budget, "%.3f J", jb_report_budget(report));
    }
    printf("%-10s %7.3f s %7.3f s %9s %7.3f J %-6s %6.1f%% %6.1f%% %10.1f%%  %s%s\n", goal, planned,
           actual, budget, joules, jb_report_energy_source(report),
           100 * (1 - joules / jb_report_full_speed_joules(report)),
           100 * (actual / jb_report_full_speed_seconds(report) - 1),
           100 * (planned / jb_plan_lower_bound(plan) - 1), check,
           jb_report_budget_met(report) ? "" : "  (over budget)");
    fflush(stdout);
}

void print_notes(const jb_report *report)
{
    puts("\nSaved and slower: against full speed on the same work, by the model.");
    puts("Above bound: how far the planned time is above the certified lower bound.");
    for (size_t k = 0; jb_report_note(report, k); k++)
        printf("Note: %s.\n", jb_report_note(report, k));
}
