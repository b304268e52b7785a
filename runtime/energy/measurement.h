/* The energy of one stretch of time, or the reason why it is not known. */
#ifndef JB_RUNTIME_ENERGY_MEASUREMENT_H
#define JB_RUNTIME_ENERGY_MEASUREMENT_H

#include "runtime/energy/meter.h"

enum {
    JB_METER_FAILURE_SIZE = 200
};

struct jb_measurement {
    struct jb_meter *meter;        /* while it is under way */
    struct jb_meter_reading first; /* moved on by whatever is left out */
    double unseen_seconds;         /* that were left out, though they count */

    const char *source;   /* NULL unless what follows was measured */
    const char *coverage; /* borrowed from the meter */
    double joules, platform_joules, seconds;
    bool is_coarse;                      /* too short for more than a rough figure */
    char failure[JB_METER_FAILURE_SIZE]; /* empty if there was none */
};

/* With a NULL meter, nothing is measured and nothing fails. */
void jb_measurement_begin(struct jb_measurement *measurement, struct jb_meter *meter);
void jb_measurement_end(struct jb_measurement *measurement);

/*
 * Leaves out `seconds` that lie between `before`, a result of jb_measurement_so_far(), and now. The
 * rest of that stretch is taken to have drawn the mean power.
 */
void jb_measurement_leave_out(struct jb_measurement *measurement, struct jb_meter_reading before,
                              double seconds);

/* Reads the joules so far; NAN after a failure. Returns false if the meter is not to be trusted. */
bool jb_measurement_read(const struct jb_measurement *measurement, double *joules);

/*
 * Between the first two, for a few loads: the joules spent up to the latest reading,
 * and the seconds up to it in place of its time. The joules are NAN if nothing is being measured.
 */
struct jb_meter_reading jb_measurement_so_far(const struct jb_measurement *measurement);

#endif
