#include "tools/report/units.h"

#include <math.h>
#include <stdio.h>

/* Uses only units that the options accept, so that a figure can be typed back in. */
static struct quantity_text show(double value, const char *symbol, int largest_step)
{
    static const char *const prefixes[] = {"n", "u", "m", "", "k", "M", "G"};
    const int smallest_step = -3;
    int step = 0;
    for (; value != 0 && fabs(value) < 1 && step > smallest_step; step--)
        value *= 1000;
    for (; fabs(value) >= 1000 && step < largest_step; step++)
        value /= 1000;
    struct quantity_text result;
    snprintf(result.text, sizeof result.text, "%.*g %s%s", fabs(value) < 9999 ? 4 : 9, value,
             prefixes[step - smallest_step], symbol);
    return result;
}

struct quantity_text show_seconds(double seconds)
{
    return show(seconds, "s", 0);
}

struct quantity_text show_joules(double joules)
{
    return show(joules, "J", 3);
}

struct quantity_text show_watts(double watts)
{
    return show(watts, "W", 3);
}

struct quantity_text show_speed(double speed, double mhz)
{
    struct quantity_text result;
    if (mhz > 0)
        snprintf(result.text, sizeof result.text, "%.6g MHz", mhz);
    else
        snprintf(result.text, sizeof result.text, "%.3g%%", 100 * speed);
    return result;
}

double percent_above(double value, double reference)
{
    return fabs(value - reference) <= 1e-9 * reference ? 0 : 100 * (value / reference - 1);
}
