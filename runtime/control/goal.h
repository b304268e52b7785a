/* Holds a run against its budget or deadline. */
#ifndef JB_RUNTIME_CONTROL_GOAL_H
#define JB_RUNTIME_CONTROL_GOAL_H

#include "runtime/control/forecast.h"

/* A plan spends its target to the last digit, which no clock or meter can reproduce. */
static const double jb_target_tolerance = 0.005;

/* What has been used, and how the meter's joules compare with the model's. */
struct jb_gauge {
    double lag; /* of the meter, in seconds */
    double seconds;
    double joules; /* the meter's where there is one */
    double modelled_joules;
    double latest_metered_joules;
    double recent_joules;
    double recent_modelled_joules;
    double gain;       /* the joules to expect for each of the model's */
    double unseen;     /* joules that the meter may not have shown yet */
    double own_joules; /* by the model, of steering on a spare core */
};

/* `metered_joules` is NAN without a meter. The ledger must be closed. */
void jb_gauge_read(struct jb_gauge *gauge, const struct jb_ledger *ledger, double seconds,
                   double metered_joules);

/* Goes by the model from here, as if there had been no meter so far. */
void jb_gauge_forget_meter(struct jb_gauge *gauge);

/* Whether the run has left its plan by enough to matter. `overdue_work` is of running steps. */
bool jb_goal_has_strayed(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                         double overdue_work);

/* Whether the goal is lost, even if the rest goes well. */
bool jb_goal_is_lost(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                     bool is_at_top_speed);

/*
 * The logarithm of the price of time that just keeps the goal, with a reserve for bad luck and for
 * the `blind_seconds` until the next look. Infinite for top speed.
 */
double jb_goal_price(const struct jb_gauge *gauge, const struct jb_forecast *forecast,
                     double blind_seconds);

#endif
