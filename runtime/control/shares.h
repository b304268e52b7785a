/*
 * Shares the price of time among the steps that run at one moment.
 *
 * A second saved on a step shortens the run only if the step turns out to be critical, so it is
 * worth the price times the chance of that. Every path passes through one running step, so these
 * chances sum to 1.
 */
#ifndef JB_RUNTIME_CONTROL_SHARES_H
#define JB_RUNTIME_CONTROL_SHARES_H

#include "runtime/control/tariff.h"

struct jb_runner {
    uint32_t lane;
    uint32_t step;
    double work_left;
    double tail;      /* the longest path after it, in seconds */
    double soft_tail; /* the same, allowing for paths that are nearly as long */
    double log_path_share;
    double log_share; /* the result */
    double stretch;   /* the result */
};

struct jb_market {
    const struct jb_tariff *tariff;
    double log_price;
    double blur;       /* paths that differ by this many seconds are hard to tell apart */
    double crowd_time; /* the least that the waiting steps need for lack of cores */
    double evenness;   /* the least part of the price that is shared evenly */
};

void jb_share_out(struct jb_runner *runners, uint32_t count, const struct jb_market *market);

#endif
