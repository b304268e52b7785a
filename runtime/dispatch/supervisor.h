/* The thread that waits for a run looks at it now and then, and hosts the controller. */
#ifndef JB_RUNTIME_DISPATCH_SUPERVISOR_H
#define JB_RUNTIME_DISPATCH_SUPERVISOR_H

#include "runtime/dispatch/run.h"

/* Starts the run and its workers, and returns once they have ended. */
void jb_supervise(struct jb_run *run, struct jb_measurement *measurement);

#endif
