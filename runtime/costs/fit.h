/* From a kind's samples to its time at any size. Medians throughout, so outliers do not count. */
#ifndef JB_RUNTIME_COSTS_FIT_H
#define JB_RUNTIME_COSTS_FIT_H

#include "runtime/costs/history.h"

#include <joulebound/costs.h>

struct jb_cost_fit {
    double speed; /* the typical one of the samples */
    size_t count;
    jb_estimate sizes[]; /* one for each class of sizes, rising */
};

/* Fits a kind that has samples, unless that is done. NULL if memory runs out. */
const struct jb_cost_fit *jb_cost_fit_of(struct jb_kind_history *kind);

/* `stated_share` stands in for the memory-bound share where the samples do not show it. */
jb_estimate jb_cost_fit_at(const struct jb_cost_fit *fit, double size, double stated_share);

#endif
