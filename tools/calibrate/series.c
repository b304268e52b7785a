#include "tools/calibrate/series.h"

#include <math.h>
#include <stdlib.h>

enum {
    FEWEST_SAMPLES = 3
};

void series_add(struct series *series, double value)
{
    if (series->count < ROUNDS && isfinite(value))
        series->values[series->count++] = value;
}

bool series_is_usable(struct series series)
{
    return series.count >= FEWEST_SAMPLES;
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

double series_deviation(struct series series)
{
    double middle = series_median(series);
    for (size_t i = 0; i < series.count; i++)
        series.values[i] = fabs(series.values[i] - middle);
    return series_median(series);
}
