/* What a source of measured energy gives the meter. */
#ifndef JB_RUNTIME_ENERGY_COUNTERS_H
#define JB_RUNTIME_ENERGY_COUNTERS_H

#include "runtime/energy/meter.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum jb_counter_kind {
    JB_ENERGY_FILE,   /* counts up, as text */
    JB_ENERGY_EVENT,  /* counts up, as a perf event */
    JB_POWER_FILE,    /* the present power, which is integrated */
    JB_CURRENT_FILES, /* the same, as a current and a voltage */
};

enum {
    JB_COUNTER_NAME_SIZE = 64
};

struct jb_counter {
    char name[JB_COUNTER_NAME_SIZE];
    enum jb_counter_kind kind;
    int fd;
    int voltage_fd;        /* under JB_CURRENT_FILES only */
    double unit;           /* joules or watts */
    uint64_t range;        /* at which it wraps to 0; 0 if it is not known to wrap */
    double update_seconds; /* for which a sensor averages or holds a value; 0 if it does not say */
    bool is_platform;      /* overlaps the others, so it is kept out of their sum */

    uint64_t last;
    double last_time;
    bool has_failed; /* since `last` */
    double units;    /* counted so far */

    /* Since jb_counter_watch(). */
    bool has_moved;
    double moved_at;
    double longest_standstill;
};

/* No two of them count the same energy, but for those of the platform. */
struct jb_counters {
    const char *source;
    char coverage[JB_COVERAGE_SIZE];
    struct jb_counter *items;
    size_t count, capacity;
};

/* Takes the first reading. These return 0 or an errno value. */
int jb_counter_begin(struct jb_counter *counter);

/* Starts afresh to see whether the counter stands still. */
void jb_counter_watch(struct jb_counter *counter);

/*
 * Adds what has been spent since the last reading; after a failure the next call catches up. If
 * some of that energy can no longer be known, `*loss` says what the counter did.
 */
int jb_counter_advance(struct jb_counter *counter, const char **loss);

bool jb_counter_gives_power(const struct jb_counter *counter);

/* The longest safe time between readings. */
double jb_counter_period(const struct jb_counter *counter);
void jb_counter_close(struct jb_counter *counter);

/* Takes over the counter's descriptors, even if it fails. */
int jb_counters_add(struct jb_counters *counters, struct jb_counter *counter);
void jb_counters_cover_packages(struct jb_counters *counters, size_t packages, bool memory);
void jb_counters_close(struct jb_counters *counters);

/* Each fills empty `counters`, which the caller closes even after a failure. */
int jb_counters_open(struct jb_counters *counters, const char *choice);
int jb_powercap_open(struct jb_counters *counters);
int jb_perf_open(struct jb_counters *counters);

/* `names` is a list such as "ina226/VDD_CPU,ina226/VDD_MEM"; NULL takes only socket counters. */
int jb_hwmon_open(struct jb_counters *counters, const char *names);

/* The system call, in a file of its own so that tests can replace it. -1 and errno on failure. */
int jb_perf_event_open(uint32_t type, uint64_t config, int cpu);

#endif
