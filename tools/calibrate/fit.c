#include "tools/calibrate/fit.h"

#include "solver/base/error.h"

#include <math.h>
#include <stdlib.h>

enum {
    FEWEST_SAMPLES = 3 /* for a median that one outlier cannot move far */
};

/* Speed follows the clock if it grows at least as this power of it; turbo limits lower it from 1.
 */
static const double least_speed_exponent = 0.4;
static const double least_speed_gain = 1.01;
static const double least_power_gain = 1.05;

void series_add(struct series *series, double value)
{
    if (series->count < ROUNDS && isfinite(value))
        series->values[series->count++] = value;
}

static int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double median(double *values, size_t count)
{
    if (count == 0)
        return (double)NAN;
    qsort(values, count, sizeof *values, compare_doubles);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

double series_median(struct series series)
{
    return median(series.values, series.count);
}

static double median_deviation(struct series series)
{
    double middle = series_median(series);
    for (size_t i = 0; i < series.count; i++)
        series.values[i] = fabs(series.values[i] - middle);
    return series_median(series);
}

/* The nearest sequence that never falls: neighbours that are out of order share their mean. */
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

struct table {
    double mhz[MAX_RUNGS], watts[MAX_RUNGS], rates[MAX_RUNGS];
    size_t count;
};

static struct table summarise(struct fit *fit, const struct samples *samples)
{
    struct table table = {0};
    double spreads[MAX_RUNGS];
    for (const struct rung *rung = samples->rungs; rung < samples->rungs + samples->rung_count;
         rung++) {
        if (rung->watts.count < FEWEST_SAMPLES || rung->rates.count < FEWEST_SAMPLES) {
            fit->unsteady_count++;
            continue;
        }
        double above_idle = series_median(rung->watts) - fit->idle_watts;
        spreads[table.count] = above_idle > 0 ? median_deviation(rung->watts) / above_idle : 1;
        table.mhz[table.count] = rung->mhz;
        table.watts[table.count] = above_idle / samples->cores;
        table.rates[table.count++] = series_median(rung->rates);
    }
    fit->spread = median(spreads, table.count);
    make_rising(table.watts, table.count);
    make_rising(table.rates, table.count);
    return table;
}

/* Above the turbo or power limit of a busy processor, a higher request buys nothing. */
static void choose_levels(struct fit *fit, const struct table *table)
{
    for (size_t i = 0; i < table->count; i++) {
        double pace = fit->speed_follows ? table->rates[i] : table->mhz[i];
        if (fit->level_count > 0 &&
            pace < least_speed_gain * fit->levels[fit->level_count - 1].speed) {
            fit->redundant_count++;
            continue;
        }
        fit->levels[fit->level_count++] =
            (jb_level){.mhz = table->mhz[i], .watts = table->watts[i], .speed = pace};
        fit->top_rate = table->rates[i];
    }
    fit->slow_rate = table->rates[0];
    for (size_t i = 0; i < fit->level_count; i++)
        fit->levels[i].speed /= fit->levels[fit->level_count - 1].speed;
}

int fit_levels(struct fit *fit, const struct samples *samples)
{
    *fit = (struct fit){.idle_watts = series_median(samples->idle_watts)};
    struct table table = summarise(fit, samples);
    if (samples->idle_watts.count < FEWEST_SAMPLES || table.count == 0 ||
        (table.count == 1 && samples->rung_count > 1))
        return jb_fail(JB_ERROR_HARDWARE, "too few samples were good");
    if (!(table.watts[0] > 0))
        return jb_fail(JB_ERROR_HARDWARE,
                       "the meter shows no more power with busy cores than with idle ones; stop "
                       "other programs, or choose a --meter that covers the processor");
    size_t top = table.count - 1;
    fit->speed_follows = table.rates[top] >=
                         table.rates[0] * pow(table.mhz[top] / table.mhz[0], least_speed_exponent);
    if (!fit->speed_follows && table.watts[top] < least_power_gain * table.watts[0])
        return jb_fail(JB_ERROR_HARDWARE,
                       "neither speed nor power changes from %g to %g MHz; the firmware or a "
                       "hypervisor may be ignoring the requests",
                       table.mhz[0], table.mhz[top]);
    choose_levels(fit, &table);
    return 0;
}
