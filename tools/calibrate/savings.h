/* What slowing down saves by a machine's model, for compute-bound work on all its cores. */
#ifndef JB_TOOLS_CALIBRATE_SAVINGS_H
#define JB_TOOLS_CALIBRATE_SAVINGS_H

#include <joulebound/machine.h>

/* Both are shares of full speed's: 0.1 and 0.14 are "10% slower saves 14%". */
struct saving {
    double time, energy;
};

/* The most energy that up to `extra_time` saves. The machine must have levels and cores. */
struct saving best_saving(const jb_machine *machine, double extra_time);

/* The same in one sentence. */
void describe_savings(char *text, size_t size, const jb_machine *machine);

#endif
