/*
 * Shows a plan's timing on cores whose speed cannot be set.
 *
 * Steps are timed on an ideal clock, on which no sleep ends late. A late wake-up is so made good
 * by the next stretch, while a task that really takes longer than planned delays what follows it.
 */
#ifndef JB_RUNTIME_DISPATCH_EMULATION_H
#define JB_RUNTIME_DISPATCH_EMULATION_H

#include "runtime/dispatch/run.h"

/* Waits for the step's planned start and its edges' delays. Returns false if the run stopped. */
bool jb_emulation_begin(struct jb_run *run, uint32_t step);

/* Stretches the step to its planned duration. */
void jb_emulation_end(struct jb_run *run, uint32_t step);

#endif
