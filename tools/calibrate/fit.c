#include "tools/calibrate/fit.h"

#include "solver/base/error.h"

#include <math.h>

/* Speed follows the clock if it grows at least as this power of it; turbo limits lower it from 1.
 */
static const double least_speed_exponent = 0.4;
static const double least_speed_gain = 1.01;
static const double least_power_gain = 1.05;
static const double least_throttling = 0.03; /* heat and drift alone move the figures this much */

/* Isotonic regression: neighbours that are out of order share their mean. */
static void make_rising(double *values, size_t count)
{
    for (size_t last = 1; last < count; last++) {
        size_t first = last;
        double sum = values[last];
        while (first > 0 && values[first - 1] > sum / (double)(last - first + 1))
            sum += values[--first];
        for (size_t i = first; i <= last; i++)
            values[i] = sum / (double)(last - first + 1);
    }
}

/* The usable rungs. The watts are of all that the meter covers. */
struct table {
    double mhz[MAX_RUNGS], watts[MAX_RUNGS], rates[MAX_RUNGS];
    size_t count;
};

static bool is_usable(const struct rung *rung)
{
    return series_is_usable(rung->watts) && series_is_usable(rung->rates);
}

static struct table summarise(struct fit *fit, const struct samples *samples, double asleep_watts)
{
    struct table table = {0};
    double spreads[MAX_RUNGS];
    for (const struct rung *rung = samples->rungs; rung < samples->rungs + samples->rung_count;
         rung++) {
        if (!is_usable(rung)) {
            fit->unsteady_count++;
            continue;
        }
        double watts = series_median(rung->watts), awake = watts - asleep_watts;
        spreads[table.count] = awake > 0 ? series_deviation(rung->watts) / awake : 1;
        table.mhz[table.count] = rung->mhz;
        table.watts[table.count] = watts;
        table.rates[table.count++] = series_median(rung->rates);
    }
    fit->spread = median(spreads, table.count);
    make_rising(table.watts, table.count);
    make_rising(table.rates, table.count);
    return table;
}

/*
 * A power or thermal limit lowers speed and power together, and holds every rung above it to the
 * same point. Without one the rounds' figures stand, since they are free of drift.
 */
static void apply_sustained_limit(struct fit *fit, struct table *table,
                                  const struct rung *sustained)
{
    size_t top = table->count - 1;
    double watts = series_median(sustained->watts), rate = series_median(sustained->rates);
    double kept = fmax(watts / table->watts[top], rate / table->rates[top]);
    if (!is_usable(sustained) || kept > 1 - least_throttling)
        return;
    fit->throttling = 1 - rate / table->rates[top];
    for (size_t i = 0; i < table->count; i++) {
        if (table->rates[i] > rate && table->watts[i] > watts) {
            table->watts[i] = watts;
            table->rates[i] = rate;
        }
    }
}

/* Above the turbo or power limit of a busy processor, a higher request buys nothing. */
static void choose_levels(struct fit *fit, const struct table *table, int cores)
{
    for (size_t i = 0; i < table->count; i++) {
        double pace = fit->speed_follows ? table->rates[i] : table->mhz[i];
        if (fit->level_count > 0 &&
            pace < least_speed_gain * fit->levels[fit->level_count - 1].speed) {
            fit->redundant_count++;
            continue;
        }
        double watts = (table->watts[i] - fit->baseline.watts) / cores;
        fit->levels[fit->level_count++] =
            (jb_level){.mhz = table->mhz[i], .watts = watts, .speed = pace};
        fit->top_rate = table->rates[i];
    }
    fit->slow_rate = table->rates[0];
    for (size_t i = 0; i < fit->level_count; i++)
        fit->levels[i].speed /= fit->levels[fit->level_count - 1].speed;
}

int fit_levels(struct fit *fit, const struct samples *samples)
{
    *fit = (struct fit){0};
    double asleep_watts = series_median(samples->curve.asleep_watts);
    struct table table = summarise(fit, samples, asleep_watts);
    if (!series_is_usable(samples->curve.asleep_watts) || table.count == 0 ||
        (table.count == 1 && samples->rung_count > 1))
        return jb_fail(JB_ERROR_HARDWARE, "too few samples were good");
    if (!(table.watts[0] > asleep_watts))
        return jb_fail(JB_ERROR_HARDWARE,
                       "the meter shows no more power with busy cores than with idle ones; stop "
                       "other programs, or choose a --meter that covers the processor");
    size_t top = table.count - 1;
    fit->speed_follows = table.rates[top] >=
                         table.rates[0] * pow(table.mhz[top] / table.mhz[0], least_speed_exponent);
    if (!fit->speed_follows &&
        table.watts[top] - asleep_watts < least_power_gain * (table.watts[0] - asleep_watts))
        return jb_fail(JB_ERROR_HARDWARE,
                       "neither speed nor power changes from %g to %g MHz; the firmware or a "
                       "hypervisor may be ignoring the requests",
                       table.mhz[0], table.mhz[top]);
    apply_sustained_limit(fit, &table, &samples->sustained);
    fit->baseline = fit_baseline(&samples->curve, table.watts[0]);
    choose_levels(fit, &table, samples->cores);
    return 0;
}
