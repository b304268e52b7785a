/* Gives the tasks of a graph file real work of their stated cost. */
#ifndef JB_TOOLS_COMMAND_LOAD_H
#define JB_TOOLS_COMMAND_LOAD_H

#include "solver/base/memory.h"

#include <joulebound/runtime.h>

/* Start from {0}. */
struct load {
    double slices_per_second; /* at top speed; 0 where work is dealt out by the clock */
    const unsigned char *memory;
    struct jb_arena arena;
};

/* Changes a plan that has not run yet. `load` must stay where it is while the plan runs. */
int load_attach(struct load *load, jb_plan *plan, jb_runtime *runtime);
void load_free(struct load *load);

#endif
