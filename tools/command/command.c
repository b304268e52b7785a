#include "tools/command/command.h"

#include "solver/base/error.h"
#include "tools/command/importing.h"
#include "tools/command/planning.h"

#include <assert.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>

enum {
    FIRST_LONG_CODE = 256, /* getopt's codes for options with no letter */
    HELP_COLUMN = 24
};

static const struct command_option help_option[] = {{"help", NULL, "show this help", 'h'}, {0}};

static void offer(struct arguments *arguments, const struct command_option *options)
{
    for (; options && options->name; options++) {
        assert(arguments->option_count < MAX_OPTIONS);
        arguments->options[arguments->option_count++] = options;
    }
}

static int code_of(const struct arguments *arguments, size_t index)
{
    char letter = arguments->options[index]->letter;
    return letter ? letter : FIRST_LONG_CODE + (int)index;
}

static int read_options(struct arguments *arguments, int argc, char **argv)
{
    struct option table[MAX_OPTIONS + 1] = {{0}};
    char letters[2 * MAX_OPTIONS + 2] = ":";
    for (size_t k = 0, used = 1; k < arguments->option_count; k++) {
        const struct command_option *option = arguments->options[k];
        table[k] = (struct option){option->name, option->value ? required_argument : no_argument,
                                   NULL, code_of(arguments, k)};
        if (option->letter)
            letters[used++] = option->letter;
        if (option->letter && option->value)
            letters[used++] = ':';
    }
    for (int code; (code = getopt_long(argc, argv, letters, table, NULL)) != -1;) {
        size_t k = 0;
        bool is_misused = code == ':' || code == '?';
        while (k < arguments->option_count && code_of(arguments, k) != (is_misused ? optopt : code))
            k++;
        if (k == arguments->option_count)
            return optopt ? jb_fail(JB_ERROR_INVALID, "unknown option -%c", optopt)
                          : jb_fail(JB_ERROR_INVALID, "unknown option %.200s", argv[optind - 1]);
        if (is_misused)
            return jb_fail(JB_ERROR_INVALID, "--%s %s value", arguments->options[k]->name,
                           code == ':' ? "needs a" : "takes no");
        arguments->values[k] = arguments->options[k]->value ? optarg : "";
    }
    arguments->operands = argv + optind;
    arguments->operand_count = argc - optind;
    return 0;
}

int arguments_parse(struct arguments *arguments, const struct command *command, int argc,
                    char **argv)
{
    *arguments = (struct arguments){0};
    offer(arguments, command->options);
    offer(arguments, command->plans ? planning_options : NULL);
    offer(arguments, command->plans || command->imports ? importing_options : NULL);
    offer(arguments, help_option);
    if (read_options(arguments, argc, argv))
        return jb_fail(JB_ERROR_INVALID, "%s; see joulebound %s --help", jb_last_error(),
                       command->name);
    if (option_value(arguments, "help"))
        return 0;
    if (arguments->operand_count < command->min_operands)
        return jb_fail(JB_ERROR_INVALID, "an argument is missing; usage: joulebound %s %s",
                       command->name, command->usage);
    if (arguments->operand_count > command->max_operands)
        return jb_fail(JB_ERROR_INVALID, "unexpected argument \"%.200s\"; usage: joulebound %s %s",
                       arguments->operands[command->max_operands], command->name, command->usage);
    return 0;
}

const char *option_value(const struct arguments *arguments, const char *name)
{
    for (size_t k = 0; k < arguments->option_count; k++)
        if (strcmp(arguments->options[k]->name, name) == 0)
            return arguments->values[k];
    return NULL;
}

static void print_options(const struct command_option *option)
{
    for (; option && option->name; option++) {
        int width = option->letter ? printf("  -%c, ", option->letter) : printf("  ");
        width += printf("--%s %s", option->name, option->value ? option->value : "");
        printf("%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", option->help);
    }
}

void print_command_help(const struct command *command)
{
    printf("Usage: joulebound %s %s\n\n", command->name, command->usage);
    if (command->description)
        fputs(command->description, stdout);
    else
        puts(command->summary);
    puts("\nOptions:");
    print_options(command->options);
    print_options(help_option);
    if (command->plans) {
        puts("\nPLANNING:");
        print_options(planning_options);
    }
    if (command->plans || command->imports) {
        puts("\nIMPORTING (a graph is JSON, DOT, STG, WfFormat or DAX; a machine is JSON or CSV):");
        print_options(importing_options);
    }
    if (command->examples)
        printf("\nExamples:\n%s", command->examples);
}
