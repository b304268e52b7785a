/* Makes a plan longer or shorter, for --time-scale. */
#ifndef JB_TOOLS_COMMAND_TIME_SCALE_H
#define JB_TOOLS_COMMAND_TIME_SCALE_H

#include <joulebound/plan.h>

/*
 * Multiplies every time and energy in a plan that nobody else holds, so that speeds and powers
 * stay as they are and the result is the same plan for a smaller or larger graph.
 */
int scale_plan(jb_plan *plan, double factor);

#endif
