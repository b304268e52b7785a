#include "tools/command/outcome.h"

#include "tools/command/quantities.h"
#include "tools/command/summary.h"
#include "tools/command/terminal.h"
#include "tools/command/timeline.h"

#include <math.h>
#include <string.h>

int running_options_read(jb_run_options *options, const struct arguments *arguments)
{
    const char *on_miss = option_value(arguments, "on-miss");
    const char *planning_option = planning_option_given(arguments);
    bool stops = on_miss && strcmp(on_miss, "stop") == 0;
    *options = JB_RUN(.on_miss = stops ? JB_ON_MISS_STOP : JB_ON_MISS_FINISH,
                      .open_loop = option_value(arguments, "open-loop"),
                      .no_rebalancing = option_value(arguments, "no-rebalancing"));
    if (on_miss && !stops && strcmp(on_miss, "finish") != 0)
        return jb_fail(JB_ERROR_INVALID, "--on-miss takes finish or stop, not \"%.200s\"", on_miss);
    if (planning_option && option_value(arguments, "plan"))
        return jb_fail(JB_ERROR_INVALID, "--plan runs a finished plan, so --%s cannot go with it",
                       planning_option);
    return 0;
}

int obtain_plan(jb_plan **plan, const struct planning *planning, const struct arguments *arguments)
{
    const char *file = option_value(arguments, "plan");
    jb_graph *graph = NULL;
    int status = load_graph(&graph, arguments->operands[0], arguments);
    if (status && strstr(jb_last_error(), "the format is \"joulebound-plan\""))
        return jb_fail(status, "%s; give the graph first, and the plan with --plan",
                       jb_last_error());
    if (status == 0)
        status = file ? load_plan(plan, file, graph, NULL) : planning_solve(plan, planning, graph);
    if (status == 0 && file && (status = jb_plan_check(*plan)) != 0)
        jb_set_error("%s: %s", file, jb_last_error());
    jb_graph_free(graph);
    return status;
}

static void print_time(const jb_report *report)
{
    const char *kind = jb_report_dvfs(report) == JB_DVFS_SIMULATE ? "modelled" : "measured";
    double seconds = jb_report_seconds(report);
    double ratio = seconds / jb_plan_seconds(jb_report_plan(report));
    if (ratio < 10)
        print_row("Time", "%s %s, %+.1f%% against the plan", show_seconds(seconds).text, kind,
                  fabs(ratio - 1) < 5e-4 ? 0 : 100 * (ratio - 1));
    else if (isfinite(ratio))
        print_row("Time", "%s %s, %.3g times the plan's", show_seconds(seconds).text, kind, ratio);
    else
        print_row("Time", "%s %s", show_seconds(seconds).text, kind);
}

static const char *verdict(const jb_report *report, bool is_met)
{
    if (jb_report_status(report) == JB_ERROR_MISSED)
        return "out of reach, so the run was stopped";
    if (jb_report_status(report))
        return "not met, as the run did not finish";
    return is_met ? "met" : "missed";
}

static void print_run_summary(const jb_report *report)
{
    const jb_plan *plan = jb_report_plan(report);
    print_plan_summary(plan);
    putchar('\n');
    print_row("Run", "dvfs %s", jb_dvfs_name(jb_report_dvfs(report)));
    print_time(report);
    print_row("Energy", "%s modelled", show_joules(jb_report_modelled_joules(report)).text);
    if (jb_report_meter(report))
        print_row("", "%s measured by %s, which covers %s",
                  show_joules(jb_report_measured_joules(report)).text, jb_report_meter(report),
                  jb_report_meter_coverage(report));
    if (!isnan(jb_report_platform_joules(report)))
        print_row("", "%s measured for the whole platform (psys), which includes that",
                  show_joules(jb_report_platform_joules(report)).text);
    if (!isnan(jb_plan_budget(plan)))
        print_row("Budget", "%s, going by %s", verdict(report, jb_report_budget_met(report)),
                  strcmp(jb_report_energy_source(report), "model") == 0 ? "the model"
                                                                        : "the meter");
    if (!isnan(jb_plan_deadline(plan)))
        print_row("Deadline", "%s", verdict(report, jb_report_deadline_met(report)));
    print_run_comparison(report);
    size_t moved = jb_report_moved_task_count(report);
    if (jb_report_was_steered(report) || moved > 0)
        print_row("Corrections", "speeds %s; %zu task%s moved to another core",
                  jb_report_was_steered(report) ? "changed" : "kept", moved, moved == 1 ? "" : "s");
    for (size_t k = 0; jb_report_note(report, k); k++)
        print_row("Note", "%s", jb_report_note(report, k));
}

static int deliver(const jb_report *report, const struct destination *destination)
{
    if (!destination->json) {
        print_run_summary(report);
        print_run_timeline(report);
        return destination->file ? jb_report_save(report, destination->file) : 0;
    }
    log_plan_notes(jb_report_plan(report));
    for (size_t k = 0; jb_report_note(report, k); k++)
        print_message("note: ", jb_report_note(report, k));
    int status = destination->file ? jb_report_save(report, destination->file) : 0;
    return status ? status : jb_report_save(report, "-");
}

int deliver_report(const jb_report *report, const struct destination *destination, int status)
{
    if (!report)
        return status;
    int failure = deliver(report, destination);
    if (failure || status == 0)
        return failure;
    return jb_fail(status, "%s", jb_report_cause(report));
}
