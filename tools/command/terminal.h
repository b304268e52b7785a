/* Printing for people. */
#ifndef JB_TOOLS_COMMAND_TERMINAL_H
#define JB_TOOLS_COMMAND_TERMINAL_H

#include "solver/base/error.h"

#include <stdbool.h>
#include <stdio.h>

/* What standard output can show. A pipe gets plain ASCII. */
struct terminal {
    int columns;
    int colours;     /* 0, 8 or 256 */
    bool has_blocks; /* Unicode's block characters */
};

struct terminal describe_terminal(void);

/* Prints users' text, with escapes in place of all that a terminal would obey. */
void print_text(FILE *stream, const char *text);

/* "joulebound: ", `label` and `message` as one safe line on standard error. */
void print_message(const char *label, const char *message);

/* A jb_log_fn that prints with print_message(). `arg` is not used. */
void log_to_terminal(jb_log_level level, const char *message, void *arg);

/* A row of a two-column table on standard output. The arguments may hold users' text. */
void print_row(const char *label, const char *format, ...) JB_PRINTF(2);

#endif
