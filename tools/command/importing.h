/* The options that say how to read a graph or a table, which every command that reads one takes. */
#ifndef JB_TOOLS_COMMAND_IMPORTING_H
#define JB_TOOLS_COMMAND_IMPORTING_H

#include "tools/command/command.h"
#include "tools/import/import.h"

extern const struct command_option importing_options[];

/* `options` borrows from `arguments`. Warnings go to standard error. */
int importing_read(struct import_options *options, const struct arguments *arguments);

#endif
