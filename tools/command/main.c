#include "solver/base/error.h"
#include "tools/command/commands.h"
#include "tools/command/terminal.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum exit_status {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_UNREACHABLE = 3,
    EXIT_HARDWARE = 4
};

static const struct command *const commands[] = {
    &plan_command,
    &check_command,
    &run_graph_command,
    &simulate_command,
    &frontier_command,
    &report_command,
    &convert_command,
    &machines_command,
    &costs_command,
    &doctor_command,
    &calibrate_command,
    &restore_command,
    NULL,
};

static void print_overview(FILE *stream)
{
    fputs("Usage: joulebound COMMAND [ARGUMENTS]\n\n"
          "Runs a task graph as fast as an energy budget allows.\n\n"
          "Commands:\n",
          stream);
    for (const struct command *const *command = commands; *command; command++)
        fprintf(stream, "  %-10s %s\n", (*command)->name, (*command)->summary);
    fputs("\nExamples:\n"
          "  joulebound plan graph.json --machine hi3660-a73 --cores 4 --energy 70% -o plan.json\n"
          "  joulebound check graph.json plan.json\n"
          "  joulebound run graph.json --energy 70%\n\n"
          "joulebound COMMAND --help shows a command's options, and --version the version.\n\n"
          "Exit status: 0 done; 1 a check or task failed; 2 bad usage or input;\n"
          "3 the budget or deadline cannot be met; 4 hardware or permission is missing.\n",
          stream);
}

static enum exit_status exit_status_of(int status)
{
    switch (status) {
    case JB_OK:
        return EXIT_DONE;
    case JB_ERROR_TASK:
    case JB_ERROR_CHECK:
        return EXIT_FAILED;
    case JB_ERROR_UNREACHABLE:
    case JB_ERROR_MISSED:
        return EXIT_UNREACHABLE;
    case JB_ERROR_HARDWARE:
    case JB_ERROR_SYSTEM:
    case JB_ERROR_MEMORY:
        return EXIT_HARDWARE;
    default:
        return EXIT_BAD_INPUT;
    }
}

static int run_command(int argc, char **argv, bool wants_help)
{
    const struct command *const *command = commands;
    while (*command && strcmp((*command)->name, argv[0]) != 0)
        command++;
    if (!*command)
        return jb_fail(JB_ERROR_INVALID, "unknown command \"%.200s\"; see joulebound --help",
                       argv[0]);
    struct arguments arguments;
    if (!wants_help) {
        int status = arguments_parse(&arguments, *command, argc, argv);
        if (status)
            return status;
        if (!option_value(&arguments, "help"))
            return (*command)->run(&arguments);
    }
    print_command_help(*command);
    return 0;
}

static int dispatch(int argc, char **argv)
{
    if (strcmp(argv[0], "--version") == 0) {
        printf("joulebound %s\n", jb_version());
        return 0;
    }
    if (strcmp(argv[0], "--help") != 0 && strcmp(argv[0], "-h") != 0 &&
        strcmp(argv[0], "help") != 0)
        return run_command(argc, argv, false);
    if (argc > 1)
        return run_command(argc - 1, argv + 1, true);
    print_overview(stdout);
    return 0;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    int status = dispatch(argc - 1, argv + 1);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == 0)
        status = jb_fail(JB_ERROR_FILE, "cannot write standard output: %s", strerror(errno));
    if (status)
        print_message("", jb_last_error());
    return (int)exit_status_of(status);
}
