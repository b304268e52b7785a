#include "runtime/energy/meter.h"
#include "runtime/program/program.h"
#include "tools/command/commands.h"
#include "tools/command/files.h"
#include "tools/command/load.h"
#include "tools/command/planning.h"
#include "tools/command/quantities.h"
#include "tools/command/summary.h"
#include "tools/command/terminal.h"
#include "tools/command/time_scale.h"

#include <math.h>
#include <string.h>

static const double longest_unannounced_seconds = 10;

struct session {
    jb_dvfs dvfs;
    const char *meter;
    double time_scale;
    struct destination destination;
    jb_plan *plan;
    jb_runtime *runtime;
    bool shares_cores;
    bool is_running;
    struct load load;
    jb_report *report;
};

/* The warnings of a run are among its report's notes, and are shown from there. */
static void log_once(jb_log_level level, const char *message, void *arg)
{
    const struct session *session = arg;
    if (!session->is_running || level != JB_LOG_WARNING)
        log_to_terminal(level, message, NULL);
}

/* Tried here, because a runtime that lacks its meter would pass for one that lacks cpufreq. */
static int try_meter(const char *choice)
{
    struct jb_meter *meter = NULL;
    int status = jb_meter_is_required(choice) ? jb_meter_open(&meter, choice) : 0;
    jb_meter_close(meter);
    return status;
}

static int read_settings(struct session *session, const struct arguments *arguments)
{
    const char *dvfs = option_value(arguments, "dvfs");
    if ((dvfs && jb_dvfs_from_name(&session->dvfs, dvfs)) ||
        option_number(arguments, "time-scale", &session->time_scale))
        return JB_ERROR_INVALID;
    const char *planning_option = planning_option_given(arguments);
    if (planning_option && option_value(arguments, "plan"))
        return jb_fail(JB_ERROR_INVALID, "--plan runs a finished plan, so --%s cannot go with it",
                       planning_option);
    session->meter = jb_meter_choice(option_value(arguments, "meter"));
    int status = try_meter(session->meter);
    return status ? status : destination_read(&session->destination, arguments);
}

static int obtain_plan(struct session *session, const struct arguments *arguments)
{
    jb_plan **plan = &session->plan;
    bool sets_clocks = session->dvfs == JB_DVFS_AUTO || session->dvfs == JB_DVFS_CPUFREQ;
    const char *file = option_value(arguments, "plan");
    struct planning planning;
    jb_graph *graph = NULL;
    int status = planning_read(&planning, arguments);
    if (status == 0)
        status = load_graph(&graph, arguments->operands[0], arguments);
    if (status == 0 && !file && sets_clocks)
        status = planning_fit_to_host(&planning, session->time_scale);
    if (status == 0)
        status = file ? load_plan(plan, file, graph, NULL) : planning_solve(plan, &planning, graph);
    if (status == 0 && file && (status = jb_plan_check(*plan)) != 0)
        jb_set_error("%s: %s", file, jb_last_error());
    jb_graph_free(graph);
    planning_free(&planning);
    return status;
}

static int open_runtime(struct session *session)
{
    uint32_t lanes = jb_plan_lane_count(session->plan);
    jb_runtime_options options =
        JB_RUNTIME(.cores = lanes > 0 ? (int)lanes : 1,
                   .dvfs = session->dvfs == JB_DVFS_AUTO ? JB_DVFS_CPUFREQ : session->dvfs,
                   .machine = jb_plan_machine(session->plan), .log = log_once, .log_arg = session,
                   .meter = session->meter,
                   .costs = "none" /* a stand-in load must teach nothing */);
    int status = jb_runtime_new(&session->runtime, &options);
    if (status == JB_ERROR_HARDWARE && session->dvfs == JB_DVFS_AUTO) {
        print_message("note: emulating frequency control: ", jb_last_error());
        options.dvfs = JB_DVFS_EMULATE;
        status = jb_runtime_new(&session->runtime, &options);
    }
    if (status == JB_ERROR_HARDWARE && options.dvfs == JB_DVFS_EMULATE) {
        session->shares_cores = options.oversubscribe = true;
        status = jb_runtime_new(&session->runtime, &options);
        if (status == 0)
            print_message("note: ", "the plan uses more cores than this process has, so its tasks "
                                    "sleep for their durations instead of computing");
    }
    return status;
}

static int execute(struct session *session)
{
    int status =
        session->shares_cores ? 0 : load_attach(&session->load, session->plan, session->runtime);
    if (status)
        return status;
    double seconds = jb_plan_seconds(session->plan);
    if (seconds > longest_unannounced_seconds)
        fprintf(stderr, "joulebound: note: the plan takes %s; --time-scale can shorten it\n",
                show_seconds(seconds).text);
    session->is_running = true;
    status = jb_run(session->runtime, session->plan, &session->report);
    session->is_running = false;
    return status;
}

static void print_run_summary(const jb_report *report)
{
    const jb_plan *plan = jb_report_plan(report);
    print_plan_summary(plan);
    putchar('\n');
    print_row("Run", "dvfs %s", jb_dvfs_name(jb_report_dvfs(report)));
    double planned = jb_plan_seconds(plan);
    double seconds = jb_report_seconds(report);
    if (planned > 0)
        print_row("Time", "%s measured, %+.1f%% against the plan", show_seconds(seconds).text,
                  100 * (seconds / planned - 1));
    else
        print_row("Time", "%s measured", show_seconds(seconds).text);
    print_row("Energy", "%s modelled", show_joules(jb_report_modelled_joules(report)).text);
    if (jb_report_meter(report))
        print_row("", "%s measured by %s, which covers %s",
                  show_joules(jb_report_measured_joules(report)).text, jb_report_meter(report),
                  jb_report_meter_coverage(report));
    if (!isnan(jb_report_platform_joules(report)))
        print_row("", "%s measured for the whole platform (psys), which includes that",
                  show_joules(jb_report_platform_joules(report)).text);
    if (!isnan(jb_plan_budget(plan)))
        print_row("Budget", "%s, going by %s", jb_report_budget_met(report) ? "met" : "missed",
                  strcmp(jb_report_energy_source(report), "model") == 0 ? "the model"
                                                                        : "the meter");
    if (!isnan(jb_plan_deadline(plan)))
        print_row("Deadline", "%s", jb_report_deadline_met(report) ? "met" : "missed");
    for (size_t k = 0; jb_report_note(report, k); k++)
        print_row("Note", "%s", jb_report_note(report, k));
}

static int deliver(const jb_report *report, const struct destination *destination)
{
    if (!destination->json) {
        print_run_summary(report);
        return destination->file ? jb_report_save(report, destination->file) : 0;
    }
    log_plan_notes(jb_report_plan(report));
    for (size_t k = 0; jb_report_note(report, k); k++)
        print_message("note: ", jb_report_note(report, k));
    int status = destination->file ? jb_report_save(report, destination->file) : 0;
    return status ? status : jb_report_save(report, "-");
}

static int run(const struct arguments *arguments)
{
    struct session session = {.time_scale = 1};
    int status = read_settings(&session, arguments);
    if (status == 0)
        status = obtain_plan(&session, arguments);
    if (status == 0 && session.time_scale != 1)
        status = scale_plan(session.plan, session.time_scale);
    if (status == 0)
        status = open_runtime(&session);
    if (status == 0)
        status = execute(&session);
    jb_runtime_free(session.runtime);
    if (status == 0)
        status = deliver(session.report, &session.destination);
    jb_report_free(session.report);
    jb_plan_free(session.plan);
    load_free(&session.load);
    return status;
}

static const struct command_option options[] = {
    {"plan", "FILE", "check and run this plan of GRAPH, in place of planning", 0},
    {"dvfs", "MODE", "auto (default: cpufreq, else emulate), cpufreq, emulate or off", 0},
    {"meter", "METER", "auto, rapl, perf, hwmon:NAME/LABEL or none", 0},
    {"time-scale", "X", "multiply every time and energy by X; 0.01 is 100 times shorter", 0},
    {"output", "FILE", "write the run to FILE; - is standard output", 'o'},
    {"json", NULL, "print the run as JSON, in place of the table", 0},
    {0},
};

const struct command run_graph_command = {
    .name = "run",
    .summary = "plan a graph and run it, with a real load for each task",
    .usage = "GRAPH [PLANNING | --plan FILE] [--dvfs MODE] [--time-scale X] [-o run.json]",
    .description = "Runs GRAPH on this host, giving each task a real load of its stated cost.\n"
                   "cpufreq sets the cores' frequencies. emulate stretches tasks to their planned\n"
                   "durations, and saves no energy. off runs at whatever speed the cores have.\n",
    .examples = "  joulebound run graph.json --energy 70%\n"
                "  joulebound run graph.json --plan plan.json --dvfs cpufreq -o run.json\n"
                "  joulebound run graph.json --cores 16 --dvfs emulate --time-scale 0.01\n",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .plans = true,
    .run = run,
};
