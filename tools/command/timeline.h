/* A compact timeline for each core, on standard output. It is left out if memory is short. */
#ifndef JB_TOOLS_COMMAND_TIMELINE_H
#define JB_TOOLS_COMMAND_TIMELINE_H

#include "tools/report/schedule.h"

void print_timeline(const struct schedule *schedule, const char *title);
void print_plan_timeline(const jb_plan *plan);
void print_run_timeline(const jb_report *report);

#endif
