/* Sets each core's frequency as a task starts, and from a thread of its own while the task runs. */
#ifndef JB_RUNTIME_SPEEDS_PACER_H
#define JB_RUNTIME_SPEEDS_PACER_H

#include "runtime/frequency/cpufreq.h"
#include "runtime/speeds/shifts.h"
#include "solver/model/plan.h"

struct jb_pacer;

/* Borrows `cpufreq`. */
int jb_pacer_new(struct jb_pacer **pacer, struct jb_cpufreq *cpufreq, int worker_count);
void jb_pacer_free(struct jb_pacer *pacer);

/* Frees a pacer whose thread was left behind by fork(). */
void jb_pacer_forget(struct jb_pacer *pacer);

/* Call before each run. Both are borrowed for the run; `shifts` may be NULL, and overrule the plan.
 */
void jb_pacer_follow(struct jb_pacer *pacer, const jb_plan *plan, const struct jb_shifts *shifts);

/* Brings the controller's speeds to tasks that are under way. */
void jb_pacer_apply_shifts(struct jb_pacer *pacer, const double *speeds, uint32_t count);

/* Takes the worker's core through the segments from `first` up to `end`. */
void jb_pacer_begin(struct jb_pacer *pacer, int worker, uint32_t first, uint32_t end);

/* Calls off the changes that are still to come. Needed only after more than one segment. */
void jb_pacer_end(struct jb_pacer *pacer, int worker);

/* See jb_cpufreq_resume(). */
void jb_pacer_resume(struct jb_pacer *pacer);

/* The worker has nothing to run for now. */
void jb_pacer_rest(struct jb_pacer *pacer, int worker);

#endif
