/* Numbers with units, as people type and read them. */
#ifndef JB_TOOLS_COMMAND_QUANTITIES_H
#define JB_TOOLS_COMMAND_QUANTITIES_H

#include "tools/command/command.h"
#include "tools/report/units.h"

/*
 * Each reads the option `name`, which must be above 0, and leaves its results alone if the option
 * was not given. A percentage goes to `share`, and is refused where `share` is NULL.
 */
int option_joules(const struct arguments *arguments, const char *name, double *joules,
                  double *share);
int option_seconds(const struct arguments *arguments, const char *name, double *seconds,
                   double *share);
int option_bandwidth(const struct arguments *arguments, const char *name, double *bytes_a_second);
int option_flops(const struct arguments *arguments, const char *name, double *flops);
int option_number(const struct arguments *arguments, const char *name, double *number);
int option_count(const struct arguments *arguments, const char *name, int largest, int *count);

#endif
