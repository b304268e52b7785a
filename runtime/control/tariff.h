/*
 * What the work ahead does, on average, at each price of time.
 *
 * A price is the joules that one second less is worth, so it is in watts. It is kept as a
 * logarithm.
 */
#ifndef JB_RUNTIME_CONTROL_TARIFF_H
#define JB_RUNTIME_CONTROL_TARIFF_H

#include "runtime/control/ledger.h"

enum {
    JB_TARIFF_ROWS = 48
};

struct jb_rate {
    double stretch;  /* seconds for a second of work */
    double dearness; /* from 0 at the least joules to 1 at top speed */
};

struct jb_tariff {
    double lowest;
    double step;
    struct jb_rate rows[JB_TARIFF_ROWS];
};

/* Samples the steps that are not done. */
void jb_tariff_survey(struct jb_tariff *tariff, const struct jb_ledger *ledger);

struct jb_rate jb_tariff_rate(const struct jb_tariff *tariff, double log_price);

static inline double jb_tariff_highest(const struct jb_tariff *tariff)
{
    return tariff->lowest + (JB_TARIFF_ROWS - 1) * tariff->step;
}

#endif
