#include "runtime/energy/meter.h"

#include "runtime/energy/counters.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Two wraps look like one, so poll several times in the shortest time that a wrap could take. */
static const double peak_watts = 2000;
static const double polls_per_wrap = 4;
static const double shortest_period = 0.001;
static const double longest_period = 0.05;

enum {
    READ_ATTEMPTS = 3,
    RETRY_NANOSECONDS = 500000,
    NANOSECONDS = 1000000000
};

struct jb_meter {
    pid_t owner;
    struct jb_counters counters;
    long period_nanoseconds;
    pthread_mutex_t lock; /* guards the counters' readings and all below */
    pthread_cond_t wake;
    uint64_t microjoules;
    unsigned runs;
    bool has_thread, parked, closing;
    pthread_t thread;
};

/* A read goes to another CPU and can fail in passing. */
static int read_counter(const struct jb_counter *counter, uint64_t *value)
{
    int error = jb_sysfs_read_number(counter->fd, value);
    for (int attempt = 1; error && attempt < READ_ATTEMPTS; attempt++) {
        nanosleep(&(struct timespec){.tv_nsec = RETRY_NANOSECONDS}, NULL);
        error = jb_sysfs_read_number(counter->fd, value);
    }
    return error;
}

/* Returns 0 or an errno value. A counter that fails catches up at its next reading. */
static int accumulate(struct jb_meter *meter)
{
    int failure = 0;
    for (size_t i = 0; i < meter->counters.count; i++) {
        struct jb_counter *counter = &meter->counters.items[i];
        uint64_t value;
        int error = read_counter(counter, &value);
        if (error) {
            failure = error;
            continue;
        }
        if (value >= counter->last)
            meter->microjoules += value - counter->last;
        else if (counter->range >= counter->last)
            meter->microjoules += counter->range - counter->last + value;
        else
            failure = ERANGE;
        counter->last = value;
    }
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
    double period = longest_period;
    for (size_t i = 0; i < counters->count; i++)
        period =
            fmin(period, 1e-6 * (double)counters->items[i].range / peak_watts / polls_per_wrap);
    return lround(fmax(period, shortest_period) * NANOSECONDS);
}

int jb_meter_open(struct jb_meter **meter)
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

    int status = jb_powercap_open(&made->counters);
    if (status) {
        jb_meter_close(made);
        return status;
    }
    made->period_nanoseconds = choose_period(&made->counters);
    *meter = made;
    return 0;
}

/* The application's signals are not for this thread. */
static int start_thread(struct jb_meter *meter)
{
    sigset_t every_signal, callers;
    sigfillset(&every_signal);
    pthread_sigmask(SIG_SETMASK, &every_signal, &callers);
    int error = pthread_create(&meter->thread, NULL, poll_counters, meter);
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
    meter->has_thread = error == 0;
    return error;
}

int jb_meter_start(struct jb_meter *meter)
{
    pthread_mutex_lock(&meter->lock);
    int error = meter->has_thread ? 0 : start_thread(meter);
    if (!error)
        meter->runs++;
    if (meter->parked)
        pthread_cond_signal(&meter->wake);
    pthread_mutex_unlock(&meter->lock);
    if (error)
        return jb_fail(JB_ERROR_SYSTEM, "cannot start the meter's thread: %s", strerror(error));
    return 0;
}

void jb_meter_stop(struct jb_meter *meter)
{
    pthread_mutex_lock(&meter->lock);
    if (meter->runs > 0)
        meter->runs--;
    pthread_mutex_unlock(&meter->lock);
}

int jb_meter_read(struct jb_meter *meter, double *joules)
{
    pthread_mutex_lock(&meter->lock);
    int error = accumulate(meter);
    *joules = (double)meter->microjoules / 1e6;
    pthread_mutex_unlock(&meter->lock);
    if (error)
        return jb_fail(JB_ERROR_HARDWARE, "the %s meter is unavailable: cannot read a counter: %s",
                       meter->counters.source, strerror(error));
    return 0;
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
    for (size_t i = 0; i < meter->counters.count; i++)
        close(meter->counters.items[i].fd);
    free(meter->counters.items);
    free(meter);
}
