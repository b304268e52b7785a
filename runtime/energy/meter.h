/* Measured energy, from whichever counters this host has. */
#ifndef JB_RUNTIME_ENERGY_METER_H
#define JB_RUNTIME_ENERGY_METER_H

#include <stdbool.h>

enum {
    JB_COVERAGE_SIZE = 256
};

struct jb_meter;

struct jb_meter_reading {
    double joules;
    double platform_joules; /* psys, which overlaps `joules`; 0 where there is none */
    double time;            /* by jb_now() */
};

/* `choice`, else JOULEBOUND_METER, else NULL. */
const char *jb_meter_choice(const char *choice);

/* Whether the choice names a meter, so that it is an error not to have it. */
bool jb_meter_is_required(const char *choice);

/*
 * `choice` is as in jb_runtime_options, and NULL is "auto". Where there is no such meter,
 * JB_ERROR_HARDWARE gives the cause and the remedy.
 */
int jb_meter_open(struct jb_meter **meter, const char *choice);

/*
 * Bracket each run with these; pairs may overlap. In between, a thread reads the counters often
 * enough to see every wrap. Outside, it sleeps. Both are safe from any thread.
 */
int jb_meter_start(struct jb_meter *meter);
void jb_meter_stop(struct jb_meter *meter);

/*
 * Cumulative joules; safe from any thread. Only the difference of two readings between a start
 * and its stop has a meaning. Counters move about once a millisecond, and never in some virtual
 * machines, so a difference of 0 means "not measured", as a failure does.
 */
int jb_meter_read(struct jb_meter *meter, double *joules);

/*
 * The last good reading, by any thread; during a run it is about 20 ms old at most. Takes no lock
 * and makes no system call. While the meter fails, `time` stands still.
 */
struct jb_meter_reading jb_meter_latest(const struct jb_meter *meter);

/*
 * Fails, with the reason, if the readings since the start do not describe those `seconds`: the
 * count was lost, a counter stood still, or a sensor is too slow.
 */
int jb_meter_check(struct jb_meter *meter, double seconds);

/* The least time that the meter can resolve to a tenth. */
double jb_meter_shortest_seconds(const struct jb_meter *meter);

/* The seconds by which a reading may be out of date. */
double jb_meter_lag(const struct jb_meter *meter);

/* A run's `energy_source`, such as "rapl". A string constant. */
const char *jb_meter_source(const struct jb_meter *meter);

/* What the joules include, such as "2 processor packages and their memory". Borrowed. */
const char *jb_meter_coverage(const struct jb_meter *meter);

/* NULL is safe, and so is a call in a forked child. */
void jb_meter_close(struct jb_meter *meter);

#endif
