/* The tables that tell a person what a plan achieves, and what a machine is like. */
#ifndef JB_TOOLS_COMMAND_SUMMARY_H
#define JB_TOOLS_COMMAND_SUMMARY_H

#include <joulebound/plan.h>

/* To standard output, notes included. Add rows with print_row(). */
void print_plan_summary(const jb_plan *plan);

/* The notes alone, to standard error, for when standard output carries JSON. */
void log_plan_notes(const jb_plan *plan);

void print_machine_summary(const jb_machine *machine);

#endif
