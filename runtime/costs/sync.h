/*
 * Keeps the costs in memory and their file in step. No thread uses the file while it holds the
 * costs' lock, so learning and estimating never wait for a disk or another process.
 */
#ifndef JB_RUNTIME_COSTS_SYNC_H
#define JB_RUNTIME_COSTS_SYNC_H

#include "runtime/costs/costs.h"

/*
 * These two need the lock, and release it while they use the file, so pointers into the costs do
 * not outlast them. A file that cannot be read draws a warning, and counts as empty.
 */
int jb_costs_load(jb_costs *costs);
int jb_costs_forget_stored(jb_costs *costs, const char *kind);

/*
 * Starts a thread that saves what is new, unless the file is in use. Returns how the previous such
 * save ended, since that thread calls no log. The samples of a failed save go into the next.
 */
int jb_costs_save_in_background(jb_costs *costs);

/* As jb_costs_save(), but sooner to give up on a writer that holds the file's lock. */
int jb_costs_save_at_close(jb_costs *costs);

/* For freeing the costs: waits for a background save, and drops its result. */
void jb_costs_end_background_save(jb_costs *costs);

#endif
