/* The tables that tell a person what a plan achieves, and what a machine is like. */
#ifndef JB_TOOLS_COMMAND_SUMMARY_H
#define JB_TOOLS_COMMAND_SUMMARY_H

#include <joulebound/runtime.h>

/* To standard output, notes included. Add rows with print_row(). */
void print_plan_summary(const jb_plan *plan);

/* The rows that hold a finished run against full speed and against the bound. */
void print_run_comparison(const jb_report *report);

/* The notes alone, to standard error, for when standard output carries JSON. */
void log_plan_notes(const jb_plan *plan);

void print_machine_summary(const jb_machine *machine);

#endif
