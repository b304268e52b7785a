#include "solver/curve/callback.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

enum {
    CHECK_SAMPLES = 33,
    SEARCH_STEPS = 72 /* narrows the widest range to the precision of a double */
};

/* Where a curve has no limit of its own: it is checked in the near range, searched in the far. */
static const double near_range = 1e3;
static const double far_range = 1e15;

int jb_callback_check(const struct jb_own_curve *curve)
{
    double low = curve->min_seconds;
    double high = curve->max_seconds;
    if (low == 0)
        low = jb_min(high, 1) / near_range;
    if (isinf(high))
        high = jb_max(low, 1) * near_range;

    double seconds[CHECK_SAMPLES];
    double joules[CHECK_SAMPLES];
    for (int k = 0; k < CHECK_SAMPLES; k++) {
        seconds[k] = jb_clamp(low * pow(high / low, k / (CHECK_SAMPLES - 1.0)), low, high);
        joules[k] = curve->energy(seconds[k], curve->energy_arg);
        if (!isfinite(joules[k]) || joules[k] < 0)
            return jb_fail(JB_ERROR_INVALID, "its energy callback gives %g J for %g s", joules[k],
                           seconds[k]);
        if (k < 2 || seconds[k] <= seconds[k - 2])
            continue;
        double share = (seconds[k - 1] - seconds[k - 2]) / (seconds[k] - seconds[k - 2]);
        if (joules[k - 1] > ((1 - share) * joules[k - 2] + share * joules[k]) * (1 + 1e-9))
            return jb_fail(JB_ERROR_INVALID, "its energy callback is not convex from %g s to %g s",
                           seconds[k - 2], seconds[k]);
    }
    return 0;
}

static double cost_at(const struct jb_own_curve *curve, double seconds, double watts)
{
    double cost = curve->energy(seconds, curve->energy_arg) + watts * seconds;
    return isnan(cost) ? JB_INFINITY : cost;
}

/* A golden-section search, on the logarithm because the range may span many magnitudes. */
double jb_callback_minimise(const struct jb_own_curve *curve, double low, double high, double watts)
{
    const double golden = 0.6180339887498949;
    low = low > 0 ? low : jb_min(high, 1) / far_range;
    high = isinf(high) ? jb_max(low, 1) * far_range : high;
    double left = log(low);
    double right = log(high);
    double inner[2] = {right - golden * (right - left), left + golden * (right - left)};
    double cost[2] = {cost_at(curve, jb_clamp(exp(inner[0]), low, high), watts),
                      cost_at(curve, jb_clamp(exp(inner[1]), low, high), watts)};
    for (int step = 0; step < SEARCH_STEPS; step++) {
        int fresh = cost[0] <= cost[1] && isfinite(cost[0]) ? 0 : 1;
        *(fresh == 0 ? &right : &left) = inner[1 - fresh];
        inner[1 - fresh] = inner[fresh];
        cost[1 - fresh] = cost[fresh];
        inner[fresh] =
            fresh == 0 ? right - golden * (right - left) : left + golden * (right - left);
        cost[fresh] = cost_at(curve, jb_clamp(exp(inner[fresh]), low, high), watts);
    }
    if (cost_at(curve, low, watts) <= cost[0])
        return low;
    return cost_at(curve, high, watts) < cost[0] ? high : jb_clamp(exp(inner[0]), low, high);
}
