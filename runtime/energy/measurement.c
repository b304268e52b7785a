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
    reading.time -= measurement->first.time;
    return reading;
}

void jb_measurement_leave_out(struct jb_measurement *measurement, struct jb_meter_reading before,
                              double seconds)
{
    double joules;
    if (!measurement->meter)
        return;
    if (jb_meter_read(measurement->meter, &joules) != 0) {
        record_failure(measurement, jb_last_error());
        return;
    }
    struct jb_meter_reading after = jb_measurement_so_far(measurement);
    measurement->first.joules += after.joules - before.joules;
    measurement->first.platform_joules += after.platform_joules - before.platform_joules;
    measurement->first.time += after.time - before.time;
    measurement->unseen_seconds += fmax(0, after.time - before.time - seconds);
}

static struct jb_meter_reading with_unseen(const struct jb_measurement *measurement,
                                           struct jb_meter_reading seen)
{
    double factor = seen.time > 0 ? 1 + measurement->unseen_seconds / seen.time : 1;
    return (struct jb_meter_reading){factor * seen.joules, factor * seen.platform_joules,
                                     factor * seen.time};
}

bool jb_measurement_read(const struct jb_measurement *measurement, double *joules)
{
    struct jb_meter *meter = measurement->meter;
    bool is_read = jb_meter_read(meter, joules) == 0;
    struct jb_meter_reading seen = jb_measurement_so_far(measurement);
    bool is_trusted = !measurement->failure[0] && seen.time >= jb_meter_shortest_seconds(meter) &&
                      jb_meter_check(meter, seen.time) == 0;
    *joules = is_read && is_trusted ? with_unseen(measurement, seen).joules : (double)NAN;
    return is_trusted;
}

void jb_measurement_end(struct jb_measurement *measurement)
{
    struct jb_meter *meter = measurement->meter;
    if (!meter)
        return;
    double joules;
    int status = jb_meter_read(meter, &joules);
    struct jb_meter_reading seen = jb_measurement_so_far(measurement);
    if (status == 0)
        status = jb_meter_check(meter, seen.time);
    jb_meter_stop(meter);
    measurement->meter = NULL;
    if (status)
        record_failure(measurement, jb_last_error());
    else if (!(seen.joules > 0))
        record_failure(measurement, "the meter did not move; the time may be too short for it");
    if (measurement->failure[0])
        return;
    struct jb_meter_reading spent = with_unseen(measurement, seen);
    measurement->source = jb_meter_source(meter);
    measurement->coverage = jb_meter_coverage(meter);
    measurement->joules = spent.joules;
    measurement->platform_joules = spent.platform_joules;
    measurement->seconds = spent.time;
    measurement->is_coarse = seen.time < jb_meter_shortest_seconds(meter);
}
