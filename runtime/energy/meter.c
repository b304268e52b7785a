#include "runtime/energy/meter.h"

#include "runtime/clock.h"
#include "runtime/energy/counters.h"
#include "runtime/workers/thread.h"
#include "solver/base/error.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    NANOSECONDS = 1000000000
};

/* A reading is off by up to one update, so a stretch of time must span this many. */
static const double fewest_updates = 10;
static const double rapl_update_seconds = 1e-3;

/* A counter may seem to stand still for this long, or for this share of the time. */
static const double bearable_standstill = 0.1;
static const double bearable_standstill_share = 0.02;

struct shared_reading {
    _Atomic double joules, platform_joules, time;
};

struct jb_meter {
    pid_t owner;
    struct jb_counters counters;
    long period_nanoseconds;
    /* The writer fills the slot that `version` does not name, so a reader never waits for it. */
    struct shared_reading slots[2];
    atomic_uint version;

    pthread_mutex_t lock; /* guards the counters' readings and all below */
    pthread_cond_t wake;
    unsigned runs;
    double started_at;             /* the first of the runs under way */
    const struct jb_counter *lost; /* the first to lose count in those runs, or NULL */
    const char *loss;
    bool has_thread, parked, closing;
    pthread_t thread;
};

static void publish(struct jb_meter *meter)
{
    double joules = 0, platform_joules = 0;
    for (size_t i = 0; i < meter->counters.count; i++) {
        const struct jb_counter *counter = &meter->counters.items[i];
        *(counter->is_platform ? &platform_joules : &joules) += counter->units * counter->unit;
    }
    struct shared_reading *slot = &meter->slots[(meter->version + 1) % 2];
    slot->joules = joules;
    slot->platform_joules = platform_joules;
    slot->time = jb_now();
    meter->version++;
}

struct jb_meter_reading jb_meter_latest(const struct jb_meter *meter)
{
    struct jb_meter_reading reading;
    unsigned version;
    do {
        version = meter->version;
        const struct shared_reading *slot = &meter->slots[version % 2];
        reading = (struct jb_meter_reading){slot->joules, slot->platform_joules, slot->time};
    } while (version != meter->version);
    return reading;
}

/* Returns 0 or an errno value. A platform counter that fails spoils only its own figure. */
static int accumulate(struct jb_meter *meter)
{
    int failure = 0;
    for (size_t i = 0; i < meter->counters.count; i++) {
        struct jb_counter *counter = &meter->counters.items[i];
        bool is_in_run = counter->last_time >= meter->started_at;
        const char *loss = NULL;
        if (counter->is_platform && !is_in_run && isnan(counter->units))
            counter->units = 0;
        int error = jb_counter_advance(counter, &loss);
        bool is_lost = loss && is_in_run;
        if (!is_in_run)
            jb_counter_watch(counter);
        if (counter->is_platform && (error || is_lost)) {
            counter->units = (double)NAN;
        } else if (error) {
            failure = error;
        } else if (is_lost && !meter->lost) {
            meter->lost = counter;
            meter->loss = loss;
        }
    }
    if (!failure && !meter->lost)
        publish(meter);
    return failure;
}

static void wait_one_period(struct jb_meter *meter)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += meter->period_nanoseconds;
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    pthread_cond_timedwait(&meter->wake, &meter->lock, &until);
}

static void *poll_counters(void *arg)
{
    struct jb_meter *meter = arg;
    pthread_mutex_lock(&meter->lock);
    while (!meter->closing) {
        meter->parked = meter->runs == 0;
        if (meter->parked) {
            pthread_cond_wait(&meter->wake, &meter->lock);
            continue;
        }
        wait_one_period(meter);
        if (meter->runs > 0)
            accumulate(meter);
    }
    pthread_mutex_unlock(&meter->lock);
    return NULL;
}

static long choose_period(const struct jb_counters *counters)
{
    double period = 1;
    for (size_t i = 0; i < counters->count; i++)
        period = fmin(period, jb_counter_period(&counters->items[i]));
    return lround(period * NANOSECONDS);
}

int jb_meter_open(struct jb_meter **meter, const char *choice)
{
    *meter = NULL;
    struct jb_meter *made = calloc(1, sizeof *made);
    if (!made)
        return jb_out_of_memory();
    made->owner = getpid();
    pthread_mutex_init(&made->lock, NULL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&made->wake, &monotonic);
    pthread_condattr_destroy(&monotonic);

    int status = jb_counters_open(&made->counters, choice);
    if (status) {
        jb_meter_close(made);
        return status;
    }
    made->period_nanoseconds = choose_period(&made->counters);
    *meter = made;
    return 0;
}

int jb_meter_start(struct jb_meter *meter)
{
    pthread_mutex_lock(&meter->lock);
    int status =
        meter->has_thread ? 0 : jb_thread_start(&meter->thread, "jb-meter", poll_counters, meter);
    meter->has_thread = status == 0;
    if (status == 0 && meter->runs++ == 0) {
        meter->started_at = jb_now();
        meter->lost = NULL;
    }
    if (meter->parked)
        pthread_cond_signal(&meter->wake);
    pthread_mutex_unlock(&meter->lock);
    return status;
}

void jb_meter_stop(struct jb_meter *meter)
{
    pthread_mutex_lock(&meter->lock);
    if (meter->runs > 0)
        meter->runs--;
    pthread_mutex_unlock(&meter->lock);
}

static int check_count(const struct jb_meter *meter)
{
    if (!meter->lost)
        return 0;
    return jb_fail(JB_ERROR_HARDWARE, "the %s meter lost count: its counter %s %s",
                   meter->counters.source, meter->lost->name, meter->loss);
}

int jb_meter_read(struct jb_meter *meter, double *joules)
{
    pthread_mutex_lock(&meter->lock);
    int error = accumulate(meter);
    int status = check_count(meter);
    *joules = error || status ? (double)NAN : jb_meter_latest(meter).joules;
    pthread_mutex_unlock(&meter->lock);
    if (error)
        return jb_fail(JB_ERROR_HARDWARE, "the %s meter is unavailable: cannot read a counter: %s",
                       meter->counters.source, strerror(error));
    return status;
}

static int check_counter(const struct jb_meter *meter, const struct jb_counter *counter,
                         double seconds)
{
    const char *source = meter->counters.source;
    if (seconds < fewest_updates * counter->update_seconds)
        return jb_fail(JB_ERROR_HARDWARE,
                       "the %s sensor %s updates only every %.3g s, which is too slow for a run of "
                       "under %.3g s",
                       source, counter->name, counter->update_seconds,
                       fewest_updates * counter->update_seconds);
    if (jb_counter_gives_power(counter))
        return 0;
    if (!counter->has_moved)
        return jb_fail(JB_ERROR_HARDWARE,
                       "the %s meter's counter %s did not move; the time may be too short for it",
                       source, counter->name);
    if (counter->longest_standstill >
        counter->update_seconds + fmax(bearable_standstill, bearable_standstill_share * seconds))
        return jb_fail(JB_ERROR_HARDWARE, "the %s meter's counter %s stood still for %.3g s",
                       source, counter->name, counter->longest_standstill);
    return 0;
}

int jb_meter_check(struct jb_meter *meter, double seconds)
{
    pthread_mutex_lock(&meter->lock);
    int status = check_count(meter);
    for (size_t i = 0; status == 0 && i < meter->counters.count; i++)
        if (!meter->counters.items[i].is_platform)
            status = check_counter(meter, &meter->counters.items[i], seconds);
    pthread_mutex_unlock(&meter->lock);
    return status;
}

static double update_seconds(const struct jb_meter *meter)
{
    double seconds = rapl_update_seconds;
    for (size_t i = 0; i < meter->counters.count; i++)
        seconds = fmax(seconds, meter->counters.items[i].update_seconds);
    return seconds;
}

double jb_meter_shortest_seconds(const struct jb_meter *meter)
{
    return fewest_updates * update_seconds(meter);
}

/* A value is the mean over one update, and is shown for the next. */
double jb_meter_lag(const struct jb_meter *meter)
{
    return 2 * update_seconds(meter);
}

const char *jb_meter_source(const struct jb_meter *meter)
{
    return meter->counters.source;
}

const char *jb_meter_coverage(const struct jb_meter *meter)
{
    return meter->counters.coverage;
}

static void end_thread(struct jb_meter *meter)
{
    pthread_mutex_lock(&meter->lock);
    meter->closing = true;
    pthread_cond_signal(&meter->wake);
    pthread_mutex_unlock(&meter->lock);
    if (meter->has_thread)
        pthread_join(meter->thread, NULL);
    pthread_cond_destroy(&meter->wake);
    pthread_mutex_destroy(&meter->lock);
}

void jb_meter_close(struct jb_meter *meter)
{
    if (!meter)
        return;
    if (getpid() == meter->owner) /* a forked child has no thread, and maybe a lock that is held */
        end_thread(meter);
    jb_counters_close(&meter->counters);
    free(meter);
}
