/* Turns a counter's readings into energy. */
#include "runtime/energy/counters.h"

#include "runtime/clock.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Two wraps look like one, so poll several times in the shortest time that a wrap could take. */
static const double peak_watts = 2000;
static const double polls_per_wrap = 4;
static const double shortest_period = 0.001;
static const double energy_period = 0.02;
static const double power_period = 0.01;
static const double longest_power_outage = 1;

/* A step may hold energy from this long before the counter was last seen to move. */
static const double step_slack_seconds = 0.05;

enum {
    READ_ATTEMPTS = 3,
    RETRY_NANOSECONDS = 500000,
    SENSOR_LINE_SIZE = 32
};

bool jb_counter_gives_power(const struct jb_counter *counter)
{
    return counter->kind == JB_POWER_FILE || counter->kind == JB_CURRENT_FILES;
}

/* A shunt that carries next to nothing can read a little below 0. */
static int read_sensor(int fd, uint64_t *value)
{
    char word[SENSOR_LINE_SIZE];
    int error = jb_sysfs_read(fd, word, sizeof word);
    bool is_negative = word[0] == '-';
    if (!error && !jb_parse_number(word + is_negative, value))
        error = ENODATA;
    if (is_negative)
        *value = 0;
    return error;
}

static int read_once(const struct jb_counter *counter, uint64_t *value)
{
    *value = 0;
    if (counter->kind == JB_ENERGY_FILE)
        return jb_sysfs_read_number(counter->fd, value);
    if (counter->kind == JB_ENERGY_EVENT) {
        ssize_t length = read(counter->fd, value, sizeof *value);
        return length < 0 ? errno : length == (ssize_t)sizeof *value ? 0 : ENODATA;
    }
    uint64_t voltage = 1;
    int error = read_sensor(counter->fd, value);
    if (!error && counter->kind == JB_CURRENT_FILES)
        error = read_sensor(counter->voltage_fd, &voltage);
    *value *= voltage;
    return error;
}

/* A read goes to another CPU or over a bus, and can fail in passing. */
static int read_patiently(const struct jb_counter *counter, uint64_t *value)
{
    int error = read_once(counter, value);
    for (int attempt = 1; error && attempt < READ_ATTEMPTS; attempt++) {
        nanosleep(&(struct timespec){.tv_nsec = RETRY_NANOSECONDS}, NULL);
        error = read_once(counter, value);
    }
    return error;
}

int jb_counter_begin(struct jb_counter *counter)
{
    counter->last_time = counter->moved_at = jb_now();
    return read_patiently(counter, &counter->last);
}

static double shortest_wrap(const struct jb_counter *counter)
{
    return counter->range ? counter->unit * (double)counter->range / peak_watts : (double)INFINITY;
}

void jb_counter_watch(struct jb_counter *counter)
{
    counter->has_moved = false;
    counter->moved_at = jb_now();
    counter->longest_standstill = 0;
}

/* A fall is a wrap only if a processor could have drawn that much. Returns a loss, or NULL. */
static const char *count_step(struct jb_counter *counter, uint64_t value, double now)
{
    if (value == counter->last) {
        counter->longest_standstill = fmax(counter->longest_standstill, now - counter->moved_at);
        return NULL;
    }
    bool has_fallen = value < counter->last;
    double step = (double)(value - counter->last + (has_fallen ? counter->range : 0));
    double seconds = now - counter->moved_at + counter->update_seconds + step_slack_seconds;
    counter->has_moved = true;
    counter->moved_at = now;
    if (has_fallen && counter->range < counter->last)
        return "was reset";
    if (step * counter->unit > peak_watts * seconds)
        return has_fallen ? "was reset" : "jumped by more than any processor draws";
    counter->units += step;
    return NULL;
}

int jb_counter_advance(struct jb_counter *counter, const char **loss)
{
    uint64_t value;
    int error = read_patiently(counter, &value);
    if (error) {
        counter->has_failed = true;
        return error;
    }
    double now = jb_now();
    double seconds = now - counter->last_time;
    bool gives_power = jb_counter_gives_power(counter);
    if (gives_power)
        counter->units += seconds * ((double)counter->last + (double)value) / 2;
    else
        *loss = count_step(counter, value, now);
    if (counter->has_failed &&
        seconds > (gives_power ? longest_power_outage : shortest_wrap(counter)))
        *loss = "was unreadable for too long";
    counter->last = value;
    counter->last_time = now;
    counter->has_failed = false;
    return 0;
}

double jb_counter_period(const struct jb_counter *counter)
{
    if (jb_counter_gives_power(counter))
        return power_period;
    return fmax(fmin(energy_period, shortest_wrap(counter) / polls_per_wrap), shortest_period);
}

void jb_counter_close(struct jb_counter *counter)
{
    if (counter->fd >= 0)
        close(counter->fd);
    if (counter->kind == JB_CURRENT_FILES && counter->voltage_fd >= 0)
        close(counter->voltage_fd);
    counter->fd = counter->voltage_fd = -1;
}

int jb_counters_add(struct jb_counters *counters, struct jb_counter *counter)
{
    struct jb_counter *items =
        jb_grow(counters->items, &counters->capacity, counters->count + 1, sizeof *items);
    if (!items) {
        jb_counter_close(counter);
        return jb_out_of_memory();
    }
    counters->items = items;
    items[counters->count++] = *counter;
    counter->fd = counter->voltage_fd = -1;
    return 0;
}

void jb_counters_cover_packages(struct jb_counters *counters, size_t packages, bool memory)
{
    if (packages == 0)
        snprintf(counters->coverage, sizeof counters->coverage, "the whole platform (psys)");
    else
        snprintf(counters->coverage, sizeof counters->coverage, "%zu processor package%s%s",
                 packages, packages == 1 ? "" : "s", memory ? " and memory" : ", without memory");
}

void jb_counters_close(struct jb_counters *counters)
{
    for (size_t i = 0; i < counters->count; i++)
        jb_counter_close(&counters->items[i]);
    free(counters->items);
    *counters = (struct jb_counters){0};
}
