/* What a command is made of. Each has a file of its own and a line in main.c. */
#ifndef JB_TOOLS_COMMAND_COMMAND_H
#define JB_TOOLS_COMMAND_COMMAND_H

#include <stdbool.h>
#include <stddef.h>

enum {
    MAX_OPTIONS = 48
};

/* A list of these ends with {0}. */
struct command_option {
    const char *name;  /* without the dashes */
    const char *value; /* what the help calls its value; NULL for a flag */
    const char *help;
    char letter; /* or 0 */
};

struct arguments {
    char **operands;
    int operand_count;
    size_t option_count;
    const struct command_option *options[MAX_OPTIONS];
    const char *values[MAX_OPTIONS];
};

struct command {
    const char *name;
    const char *summary;     /* one line, for the list of commands */
    const char *usage;       /* what follows the name, such as "GRAPH [PLANNING] [-o FILE]" */
    const char *description; /* lines, each with its newline; may be NULL */
    const char *examples;    /* the same */
    int min_operands;
    int max_operands;
    const struct command_option *options; /* may be NULL */
    bool plans;                           /* takes the PLANNING and IMPORTING options too */
    bool imports;                         /* takes the IMPORTING options alone */

    /* Returns 0, or a jb_status made with jb_fail(). main() prints it and picks the exit status. */
    int (*run)(const struct arguments *arguments);
};

/* `argv` starts at the command's name. With --help, the operands are not counted. */
int arguments_parse(struct arguments *arguments, const struct command *command, int argc,
                    char **argv);

/* The value of an option, "" for a flag, or NULL if it was not given. */
const char *option_value(const struct arguments *arguments, const char *name);

void print_command_help(const struct command *command);

#endif
