/* What `run` and `simulate` share: the plan, the options of the closed loop, and the report. */
#ifndef JB_TOOLS_COMMAND_OUTCOME_H
#define JB_TOOLS_COMMAND_OUTCOME_H

#include "tools/command/files.h"
#include "tools/command/planning.h"

#include <joulebound/runtime.h>

/* clang-format off */
#define RUNNING_OPTIONS \
    {"on-miss", "WHAT", "once the goal cannot be kept: finish (default) or stop", 0}, \
    {"open-loop", NULL, "keep the planned speeds, whatever the run spends", 0}, \
    {"no-rebalancing", NULL, "keep every task on its planned core", 0}, \
    {"output", "FILE", "write the run to FILE; - is standard output", 'o'}, \
    {"json", NULL, "print the run as JSON, in place of the table", 0}
/* clang-format on */

/* Also refuses --plan together with a PLANNING option. */
int running_options_read(jb_run_options *options, const struct arguments *arguments);

/* Loads GRAPH, and then plans it, or loads and checks the plan of --plan. */
int obtain_plan(jb_plan **plan, const struct planning *planning, const struct arguments *arguments);

/* Prints or saves the report, if there is one, and returns `status`, that of its run. */
int deliver_report(const jb_report *report, const struct destination *destination, int status);

#endif
