/*
 * Shows a plan's timing on cores whose speed cannot be set.
 *
 * Steps are timed on an ideal clock, on which no sleep ends late and no other process takes the
 * core. Such lateness is made good by the next stretch, while a task that really needs longer than
 * planned delays what follows it.
 */
#ifndef JB_RUNTIME_DISPATCH_EMULATION_H
#define JB_RUNTIME_DISPATCH_EMULATION_H

#include "runtime/dispatch/walker.h"

/* Waits for the step's planned start and its edges' delays. Returns false if the run stopped. */
bool jb_emulation_begin(struct jb_walker *walker, uint32_t step, struct jb_usage *at_start);

/* Stretches the step to its planned duration, or to that of the speeds that the controller sets. */
void jb_emulation_end(struct jb_walker *walker, uint32_t step, const struct jb_usage *at_start);

#endif
