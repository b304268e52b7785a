#include "runtime/energy/measurement.h"

#include <joulebound/base.h>
#include <math.h>
#include <stdio.h>

static void record_failure(struct jb_measurement *measurement, const char *cause)
{
    snprintf(measurement->failure, sizeof measurement->failure, "%s", cause);
}

void jb_measurement_begin(struct jb_measurement *measurement, struct jb_meter *meter)
{
    *measurement = (struct jb_measurement){0};
    if (!meter)
        return;
    double joules;
    if (jb_meter_start(meter) != 0) {
        record_failure(measurement, jb_last_error());
    } else if (jb_meter_read(meter, &joules) != 0) {
        record_failure(measurement, jb_last_error());
        jb_meter_stop(meter);
    } else {
        measurement->meter = meter;
        measurement->first = jb_meter_latest(meter);
    }
}

struct jb_meter_reading jb_measurement_so_far(const struct jb_measurement *measurement)
{
    if (!measurement->meter)
        return (struct jb_meter_reading){(double)NAN, (double)NAN, (double)NAN};
    struct jb_meter_reading reading = jb_meter_latest(measurement->meter);
    reading.joules -= measurement->first.joules;
    reading.platform_joules -= measurement->first.platform_joules;
    return reading;
}

void jb_measurement_end(struct jb_measurement *measurement)
{
    struct jb_meter *meter = measurement->meter;
    if (!meter)
        return;
    double joules;
    int status = jb_meter_read(meter, &joules);
    struct jb_meter_reading spent = jb_measurement_so_far(measurement);
    jb_meter_stop(meter);
    measurement->meter = NULL;
    if (status) {
        record_failure(measurement, jb_last_error());
    } else if (!(spent.joules > 0)) {
        record_failure(measurement, "the meter did not move; the time may be too short for it");
    } else {
        measurement->source = jb_meter_source(meter);
        measurement->coverage = jb_meter_coverage(meter);
        measurement->joules = spent.joules;
        measurement->platform_joules = spent.platform_joules;
        measurement->seconds = spent.time - measurement->first.time;
    }
}
