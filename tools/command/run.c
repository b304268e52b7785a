#include "runtime/energy/meter.h"
#include "runtime/program/program.h"
#include "tools/command/commands.h"
#include "tools/command/load.h"
#include "tools/command/outcome.h"
#include "tools/command/quantities.h"
#include "tools/command/terminal.h"
#include "tools/command/time_scale.h"

#include <string.h>

enum {
    LONGEST_REASON = 256
};

static const double longest_unannounced_seconds = 10;

struct session {
    jb_dvfs dvfs;
    const char *meter;
    jb_run_options options;
    double time_scale;
    struct destination destination;
    jb_machine
        *machine; /* as the user stated it, with the cores that the plan leaves out; or NULL */
    jb_plan *plan;
    jb_runtime *runtime;
    bool shares_cores;
    bool is_running;
    struct load load;
    jb_report *report;
};

/* The summary says whether energy was measured, and shows a run's warnings among its notes. */
static void log_once(jb_log_level level, const char *message, void *arg)
{
    const struct session *session = arg;
    if (session->is_running != (level == JB_LOG_WARNING))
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
    if (running_options_read(&session->options, arguments))
        return JB_ERROR_INVALID;
    session->meter = jb_meter_choice(option_value(arguments, "meter"));
    int status = try_meter(session->meter);
    return status ? status : destination_read(&session->destination, arguments);
}

static int keep_machine(struct session *session, const jb_machine *machine)
{
    int status = jb_machine_copy(&session->machine, machine, 0);
    if (status == 0 && machine->cpus)
        status = jb_machine_set_cpus(session->machine, machine->cpus, (size_t)machine->cores);
    return status;
}

static int plan_for_host(struct session *session, const struct arguments *arguments)
{
    bool sets_clocks = session->dvfs == JB_DVFS_AUTO || session->dvfs == JB_DVFS_CPUFREQ;
    struct planning planning;
    int status = planning_read(&planning, arguments);
    if (status == 0 && option_value(arguments, "machine"))
        status = keep_machine(session, planning.machine);
    if (status == 0 && !option_value(arguments, "plan") && sets_clocks)
        status = planning_fit_to_host(&planning, session->time_scale);
    if (status == 0)
        status = obtain_plan(&session->plan, &planning, arguments);
    planning_free(&planning);
    return status;
}

/* The library's reason starts with the cause; `doctor` gives the details and the remedy. */
static void explain_emulation(const char *reason)
{
    const char *aside = strstr(reason, " (");
    int length = (int)strcspn(reason, ";");
    if (aside && aside - reason < length)
        length = (int)(aside - reason);
    char line[LONGEST_REASON];
    snprintf(line, sizeof line, "%.*s; see `joulebound doctor`",
             length < LONGEST_REASON - 32 ? length : LONGEST_REASON - 32, reason);
    print_message("note: emulating, as ", line);
}

static int open_runtime(struct session *session)
{
    uint32_t lanes = jb_plan_lane_count(session->plan);
    jb_runtime_options options =
        JB_RUNTIME(.cores = lanes > 0 ? (int)lanes : 1,
                   .dvfs = session->dvfs == JB_DVFS_AUTO ? JB_DVFS_CPUFREQ : session->dvfs,
                   .machine = session->machine ? session->machine : jb_plan_machine(session->plan),
                   .log = log_once, .log_arg = session, .meter = session->meter,
                   .costs = "none" /* a stand-in load must teach nothing */);
    int status = jb_runtime_new(&session->runtime, &options);
    if (status == JB_ERROR_HARDWARE && session->dvfs == JB_DVFS_AUTO) {
        explain_emulation(jb_last_error());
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
    status = jb_run_with(session->runtime, session->plan, &session->options, &session->report);
    session->is_running = false;
    return status;
}

static int run(const struct arguments *arguments)
{
    struct session session = {.time_scale = 1};
    int status = read_settings(&session, arguments);
    if (status == 0)
        status = plan_for_host(&session, arguments);
    if (status == 0 && session.time_scale != 1)
        status = scale_plan(session.plan, session.time_scale);
    if (status == 0)
        status = open_runtime(&session);
    if (status == 0)
        status = execute(&session);
    jb_runtime_free(session.runtime);
    status = deliver_report(session.report, &session.destination, status);
    jb_report_free(session.report);
    jb_plan_free(session.plan);
    jb_machine_free(session.machine);
    load_free(&session.load);
    return status;
}

static const struct command_option options[] = {
    {"plan", "FILE", "check and run this plan of GRAPH, in place of planning", 0},
    {"dvfs", "MODE", "auto (default: cpufreq, else emulate), cpufreq, emulate or off", 0},
    {"meter", "METER", "auto, rapl, perf, hwmon:NAME/LABEL or none", 0},
    {"time-scale", "X", "multiply every time and energy by X; 0.01 is 100 times shorter", 0},
    RUNNING_OPTIONS,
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
