#include "tools/calibrate/baseline.h"

#include <math.h>

struct load_curve choose_loads(int cores)
{
    struct load_curve curve = {.loads = {{.cores = 1}}, .load_count = 1};
    if (cores > 2)
        curve.loads[curve.load_count++].cores = (cores + 1) / 2;
    if (cores > 1)
        curve.loads[curve.load_count++].cores = cores;
    return curve;
}

/* An intercept is a weighted sum of the readings, so the same weights carry their errors. */
static struct baseline find_intercept(const struct load *loads, size_t count)
{
    double mean = 0, squares = 0;
    for (size_t i = 0; i < count; i++)
        mean += loads[i].cores / (double)count;
    for (size_t i = 0; i < count; i++)
        squares += pow(loads[i].cores - mean, 2);
    struct baseline baseline = {.is_intercept = true};
    for (size_t i = 0; i < count; i++) {
        double weight = 1 / (double)count - mean * (loads[i].cores - mean) / squares;
        baseline.watts += weight * series_median(loads[i].watts);
        baseline.error += fabs(weight) * series_deviation(loads[i].watts);
    }
    return baseline;
}

struct baseline fit_baseline(const struct load_curve *curve, double most_watts)
{
    struct load usable[MAX_LOADS];
    size_t count = 0;
    for (size_t i = 0; i < curve->load_count; i++)
        if (series_is_usable(curve->loads[i].watts))
            usable[count++] = curve->loads[i];
    double asleep = series_median(curve->asleep_watts);
    if (count < 2)
        return (struct baseline){.watts = asleep, .error = series_deviation(curve->asleep_watts)};
    struct baseline baseline = find_intercept(usable, count);
    double allowed = fmin(fmax(baseline.watts, asleep), most_watts);
    baseline.error = fmax(baseline.error, fabs(baseline.watts - allowed));
    baseline.watts = allowed;
    return baseline;
}
