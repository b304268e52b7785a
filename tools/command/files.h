/* The files that commands read and write. Warnings go to standard error. */
#ifndef JB_TOOLS_COMMAND_FILES_H
#define JB_TOOLS_COMMAND_FILES_H

#include "tools/command/command.h"

#include <joulebound/files.h>

/* A graph of any format, read as the IMPORTING options say. */
int load_graph(jb_graph **graph, const char *path, const struct arguments *arguments);

/* The calibrated model, else the default. */
int load_host_machine(jb_machine **machine);

/* A JSON or CSV file if there is one of that name, else "host", "default" or a built-in model. */
int load_machine(jb_machine **machine, const char *file_or_name, const struct arguments *arguments);

/* Holds the plan against `graph` and `machine`, either of which may be NULL. */
int load_plan(jb_plan **plan, const char *path, const jb_graph *graph, const jb_machine *machine);

/* Where a result goes, by the options "output" and "json". */
struct destination {
    const char *file; /* or NULL */
    bool json;        /* standard output gets the JSON, and no table */
};

/* Fails at once if the file cannot be written, or is one of the command's inputs. */
int destination_read(struct destination *destination, const struct arguments *arguments);

#endif
