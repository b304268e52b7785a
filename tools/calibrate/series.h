/* Repeated readings of one figure, and statistics that an outlier cannot move. */
#ifndef JB_TOOLS_CALIBRATE_SERIES_H
#define JB_TOOLS_CALIBRATE_SERIES_H

#include <stdbool.h>
#include <stddef.h>

enum {
    ROUNDS = 7
};

struct series {
    double values[ROUNDS];
    size_t count;
};

/* Leaves out a value that is not finite. */
void series_add(struct series *series, double value);

/* Whether there are enough values for a median that one outlier cannot move far. */
bool series_is_usable(struct series series);

/* Sorts `values`. NAN if there are none. */
double median(double *values, size_t count);
double series_median(struct series series);

/* The median absolute deviation. */
double series_deviation(struct series series);

#endif
