#include "runtime/energy/meter.h"
#include "runtime/host/calibration.h"
#include "tools/calibrate/procedure.h"
#include "tools/calibrate/savings.h"
#include "tools/calibrate/store.h"
#include "tools/command/commands.h"
#include "tools/command/files.h"
#include "tools/command/host_cores.h"
#include "tools/command/quantities.h"
#include "tools/command/summary.h"
#include "tools/command/terminal.h"

#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 30,
    LINE_WIDTH = 60,
    SENTENCE_SIZE = 256
};

static const double fewest_seconds = 1;
static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP};

static atomic_int interruption; /* the signal's number */
static bool has_begun, bar_is_shown;

static void note_interruption(int number)
{
    interruption = number;
}

/* Signals that the caller ignores, as under nohup, stay ignored. */
static void handle_stop_signals(void (*handler)(int))
{
    for (size_t k = 0; k < JB_COUNT(stop_signals); k++) {
        struct sigaction before;
        if (sigaction(stop_signals[k], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(stop_signals[k], &(struct sigaction){.sa_handler = handler}, NULL);
    }
}

static void show_progress(double share, const char *stage)
{
    if (!has_begun)
        print_message("", "calibrating; keep the host otherwise idle");
    has_begun = true;
    if (!isatty(STDERR_FILENO))
        return;
    char bar[BAR_WIDTH + 1] = "";
    memset(bar, '#', (size_t)(share * BAR_WIDTH));
    fprintf(stderr, "\r[%-*s] %3.0f%% %-20s", BAR_WIDTH, bar, 100 * share, stage);
    bar_is_shown = true;
}

static void clear_bar(void)
{
    if (bar_is_shown)
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    bar_is_shown = false;
}

static void log_below_bar(jb_log_level level, const char *message, void *arg)
{
    clear_bar();
    log_to_terminal(level, message, arg);
}

/* Dies of a signal that came, so that a calling script stops too; but only once all is restored. */
static int measure(jb_machine **machine, const struct procedure *procedure)
{
    handle_stop_signals(note_interruption);
    int status = calibrate_host(machine, procedure);
    handle_stop_signals(SIG_DFL);
    clear_bar();
    if (interruption) {
        print_message("", status ? jb_last_error() : "interrupted, so nothing was written");
        raise(interruption);
    }
    return status;
}

static void say_where(const char *path, const char *backup, int kind)
{
    char in_force[PATH_MAX];
    putchar('\n');
    print_row("Saved", "%s", path);
    if (*backup)
        print_row("", "the file that was there is now %s", backup);
    print_row("", jb_calibration_locate(in_force, kind) && strcmp(in_force, path) == 0
                      ? "the library and every command now use it for these cores"
                      : "to use it, name it with --machine or JOULEBOUND_MACHINE");
}

static int deliver(const jb_machine *machine, const struct destination *destination, int kind)
{
    char backup[PATH_MAX] = "";
    int status = destination->file ? store_machine(machine, destination->file, backup) : 0;
    if (destination->json || status) { /* a minute's measuring is not thrown away */
        int printed = jb_machine_save(machine, "-");
        return status ? status : printed;
    }
    print_machine_summary(machine);
    if (destination->file)
        say_where(destination->file, backup, kind);
    return 0;
}

/* A script that takes the model from a file or a pipe may well drop the table. */
static void say_savings(const jb_machine *machine, bool to_standard_error)
{
    char sentence[SENTENCE_SIZE];
    describe_savings(sentence, sizeof sentence, machine);
    if (to_standard_error) {
        fflush(stdout);
        print_message("", sentence);
    } else {
        print_row("Savings", "%s", sentence);
    }
}

static int read_settings(struct procedure *procedure, const struct arguments *arguments)
{
    *procedure = (struct procedure){.meter = jb_meter_choice(option_value(arguments, "meter")),
                                    .interrupted = &interruption,
                                    .show_progress = show_progress,
                                    .log = log_below_bar};
    if (option_seconds(arguments, "duration", &procedure->seconds, NULL))
        return JB_ERROR_INVALID;
    if (procedure->seconds > 0 && procedure->seconds < fewest_seconds)
        return jb_fail(JB_ERROR_INVALID, "--duration must be at least %g s", fewest_seconds);
    if (option_value(arguments, "system") && option_value(arguments, "output"))
        return jb_fail(JB_ERROR_INVALID, "give --system or -o, not both");
    return choose_core_kind(arguments);
}

static int choose_own_place(char path[PATH_MAX], int kind, bool for_all_users)
{
    if (for_all_users) /* a file that others find but cannot read would stop their programs */
        umask(S_IWGRP | S_IWOTH);
    int status = jb_calibration_destination(path, kind, for_all_users);
    return status ? status : store_prepare(path, for_all_users);
}

static int run(const struct arguments *arguments)
{
    struct procedure procedure;
    struct destination destination;
    char own_place[PATH_MAX];
    int status = read_settings(&procedure, arguments);
    if (status == 0)
        status = destination_read(&destination, arguments);
    int kind = 0;
    if (status == 0) /* a host that cannot be calibrated gets no folder */
        status = calibration_is_possible(&kind, &procedure);
    if (status == 0 && !option_value(arguments, "output")) {
        status = choose_own_place(own_place, kind, option_value(arguments, "system"));
        destination.file = own_place;
    }
    jb_machine *machine = NULL;
    if (status == 0)
        status = measure(&machine, &procedure);
    if (status == 0)
        status = deliver(machine, &destination, kind);
    if (status == 0)
        say_savings(machine, destination.json || option_value(arguments, "output"));
    jb_machine_free(machine);
    return status;
}

static const struct command_option options[] = {
    {"meter", "METER", "auto (default), rapl, perf or hwmon:NAME/LABEL", 0},
    CORE_KIND_OPTION,
    {"duration", "T", "about how long to measure (default 60s, or what a slow meter needs)", 0},
    {"system", NULL, "save the model for all users, under /etc/xdg", 0},
    {"output", "FILE", "write the machine to FILE instead; - is standard output", 'o'},
    {"json", NULL, "print the machine as JSON, in place of the table", 0},
    {0},
};

const struct command calibrate_command = {
    .name = "calibrate",
    .summary = "measure this host's speed and power at each frequency",
    .usage = "[--meter METER] [--duration T] [--core-kind N] [--system | -o machine.json]",
    .description =
        "Measures this host for about a minute, and saves a machine model that the library and\n"
        "every command then find by themselves. Needs cpufreq, a meter and an idle host.\n"
        "Ends with what slowing down would save here, by that model.\n"
        "An earlier file is kept beside the new one. Ctrl-C leaves everything as it was.\n",
    .examples = "  joulebound calibrate\n"
                "  sudo joulebound calibrate --system\n"
                "  joulebound calibrate --meter hwmon:ina3221/VDD_CPU -o board.json\n",
    .options = options,
    .run = run,
};
