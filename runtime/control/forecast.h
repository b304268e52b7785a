/*
 * What the rest of a run will take and cost at each price of time.
 *
 * Renewing it plays the rest through, as rebalancing and the controller would run it. In between,
 * it is kept up to date in constant time for each step that starts.
 */
#ifndef JB_RUNTIME_CONTROL_FORECAST_H
#define JB_RUNTIME_CONTROL_FORECAST_H

#include "runtime/control/shares.h"
#include "solver/program/target.h"

enum {
    JB_SHARE_BINS = 48,
    JB_TAIL_BINS = 32
};

struct jb_prospect {
    double share;   /* of the price, averaged over its work */
    double stretch; /* that goes with it */
    double tail;
    double soft_tail;
};

/* Waiting steps whose tails are about equal. */
struct jb_tail_bin {
    double seconds;
    uint32_t count;
};

struct jb_outlook {
    struct jb_prospect *steps;
    double work_by_share[JB_SHARE_BINS];    /* the estimates of waiting steps */
    double running_by_share[JB_SHARE_BINS]; /* what running steps have left */
    struct jb_tail_bin by_tail[JB_TAIL_BINS];
    double longest_tail;
    double factor;     /* at which the seconds above were worked out */
    double time_scale; /* from the shares' sum of durations to a makespan */
};

/* The memory that playing a run through needs. */
struct jb_playthrough {
    struct jb_backlog backlog;
    struct jb_runner *runners;
    struct jb_seat_of_play *seats;
    struct jb_heap ends;
    double *finish; /* by step */
    uint64_t random;
};

struct jb_forecast {
    const struct jb_ledger *ledger;
    struct jb_tariff tariff;
    struct jb_outlook outlook;
    struct jb_playthrough playthrough;
    uint32_t renewals;
};

/* Starts from the plan's durations. Test `arena->failed` afterwards. */
void jb_forecast_init(struct jb_forecast *forecast, struct jb_arena *arena,
                      const struct jb_ledger *ledger);

/* Takes O(n log n) time. */
void jb_forecast_renew(struct jb_forecast *forecast, struct jb_market market);

void jb_forecast_note_start(struct jb_forecast *forecast, uint32_t step);

/* Call after each jb_ledger_close(). */
void jb_forecast_note_running(struct jb_forecast *forecast);

/* Of the steps that are not done, without idle power. */
struct jb_outcome jb_forecast_outcome(const struct jb_forecast *forecast, double log_price);

/* For the playthrough too. */
void jb_tail_bins_remove(struct jb_tail_bin *bins, const struct jb_forecast *forecast,
                         uint32_t step);
double jb_crowd_time(const struct jb_tail_bin *bins, const struct jb_forecast *forecast,
                     const struct jb_runner *runners, uint32_t count);

void jb_playthrough_init(struct jb_playthrough *playthrough, struct jb_arena *arena,
                         const struct jb_outline *outline);

/* Moves each step's share and stretch `weight` of the way to its new one. Returns the makespan. */
double jb_play_through(struct jb_forecast *forecast, struct jb_market market, double weight);

#endif
