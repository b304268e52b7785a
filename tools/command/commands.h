/* Every command. To add one, give it a line here, in main.c and in meson.build. */
#ifndef JB_TOOLS_COMMAND_COMMANDS_H
#define JB_TOOLS_COMMAND_COMMANDS_H

#include "tools/command/command.h"

extern const struct command plan_command;
extern const struct command check_command;
extern const struct command run_graph_command;
extern const struct command simulate_command;
extern const struct command frontier_command;
extern const struct command report_command;
extern const struct command convert_command;
extern const struct command machines_command;
extern const struct command costs_command;
extern const struct command calibrate_command;
extern const struct command doctor_command;
extern const struct command restore_command;

#endif
