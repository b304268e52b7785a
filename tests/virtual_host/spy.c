/* Preloaded into an unchanged program, this prints each run's report beside the host's truth. */
#include "tests/virtual_host/truth.h"

#include <joulebound/joulebound.h>
#include <math.h>
#include <stdio.h>

int jb_run(jb_runtime *runtime, const jb_plan *plan, jb_report **report)
{
    struct host_totals before = host_totals();
    int status = jb_run_with(runtime, plan, NULL, report);
    struct host_totals after = host_totals();
    if (status || !report)
        return status;
    double goal = jb_plan_budget(plan) / jb_plan_full_speed_joules(plan);
    fprintf(stderr,
            "spy: {\"goal\": %g, \"share\": %g, \"met\": %d, \"true_joules\": %g, "
            "\"busy_seconds\": %g, \"work_seconds\": %g}\n",
            isnan(goal) ? 1 : goal,
            jb_report_joules(*report) / jb_report_full_speed_joules(*report),
            jb_report_budget_met(*report), after.joules - before.joules,
            after.busy_seconds - before.busy_seconds, after.work_seconds - before.work_seconds);
    return status;
}
