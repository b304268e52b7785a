/* The energy of one stretch of time, or the reason why it is not known. */
#ifndef JB_RUNTIME_ENERGY_MEASUREMENT_H
#define JB_RUNTIME_ENERGY_MEASUREMENT_H

#include "runtime/energy/meter.h"

enum {
    JB_METER_FAILURE_SIZE = 200
};

struct jb_measurement {
    struct jb_meter *meter; /* while it is under way */
    struct jb_meter_reading first;

    const char *source;   /* NULL unless what follows was measured */
    const char *coverage; /* borrowed from the meter */
    double joules, platform_joules, seconds;
    char failure[JB_METER_FAILURE_SIZE]; /* empty if there was none */
};

/* With a NULL meter, nothing is measured and nothing fails. */
void jb_measurement_begin(struct jb_measurement *measurement, struct jb_meter *meter);
void jb_measurement_end(struct jb_measurement *measurement);

/*
 * Between the two, from any thread and for a few loads: the joules spent up to the latest reading,
 * and that reading's time. The joules are NAN if nothing is being measured.
 */
struct jb_meter_reading jb_measurement_so_far(const struct jb_measurement *measurement);

#endif
