/* Figures as people read them. */
#ifndef JB_TOOLS_REPORT_UNITS_H
#define JB_TOOLS_REPORT_UNITS_H

#include <stddef.h>

struct quantity_text {
    char text[32];
};

/* Such as "12.35 ms". The `text` of a result lasts to the end of the full expression. */
struct quantity_text show_seconds(double seconds);
struct quantity_text show_joules(double joules);
struct quantity_text show_watts(double watts);

/* The frequency where there is one, else the share of top speed. */
struct quantity_text show_speed(double speed, double mhz);

/* By how many percent `value` exceeds `reference`, with rounding noise taken as none. */
double percent_above(double value, double reference);

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

#endif
