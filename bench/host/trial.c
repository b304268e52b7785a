/* Takes the place of examples/runs.c, so that each of an example's runs is a trial. */
#include "bench/host/trial.h"

#include "examples/common.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *setting(void)
{
    const char *text = getenv(TRIAL_VARIABLE);
    if (text)
        return text;
    fputs("error: this program is started by the host benchmark\n", stderr);
    exit(EXIT_FAILURE);
}

static jb_machine *middle_level_alone(void)
{
    jb_machine *host, *fixed;
    must(jb_machine_load_host(&host, NULL));
    size_t count;
    const jb_level *levels = jb_machine_levels(host, &count);
    jb_level middle = {.mhz = levels[count / 2].mhz, .watts = levels[count / 2].watts};
    must(jb_machine_new(&fixed, &JB_MACHINE(.levels = &middle, .level_count = 1)));
    jb_machine_free(host);
    return fixed;
}

jb_runtime *open_runtime(void)
{
    jb_machine *machine = strcmp(setting(), TRIAL_FIXED) == 0 ? middle_level_alone() : NULL;
    jb_dvfs dvfs = strcmp(setting(), TRIAL_GOVERNED) == 0 ? JB_DVFS_OFF : JB_DVFS_CPUFREQ;
    jb_runtime *runtime;
    must(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = dvfs, .machine = machine)));
    jb_machine_free(machine);
    return runtime;
}

jb_report *run_with_share(jb_runtime *runtime, const jb_graph *graph, double share)
{
    share = strtod(setting(), NULL);
    const jb_goal goal = JB_GOAL(.energy_share = share, .best_effort = true);
    jb_plan *plan;
    jb_report *report;
    must(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), share > 0 ? &goal : NULL));
    must(jb_run(runtime, plan, &report));
    jb_plan_free(plan);
    return report;
}

void print_heading(const char *check)
{
    (void)check;
}

void print_run(const jb_report *report, double share, const char *check)
{
    (void)share, (void)check; /* a wrong result shows in the example's exit status */
    struct trial trial;
    memset(&trial, 0, sizeof trial);
    trial.seconds = jb_report_seconds(report);
    trial.joules = jb_report_measured_joules(report);
    trial.budget = jb_plan_budget(jb_report_plan(report));
    trial.budget_met = jb_report_budget_met(report);
    for (size_t k = 0; jb_report_note(report, k); k++)
        if (jb_report_dvfs(report) == JB_DVFS_CPUFREQ || isnan(trial.joules))
            fprintf(stderr, "note: %s\n", jb_report_note(report, k));
    if (isnan(trial.joules) || write(TRIAL_FD, &trial, sizeof trial) != (ssize_t)sizeof trial)
        exit(EXIT_FAILURE);
}

void print_notes(const jb_report *report)
{
    (void)report;
}
