#include "runtime/costs/history.h"

#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* So many samples in a row, all off by this factor to one side, are a change and no outliers. */
enum {
    CHANGE_SAMPLES = 3
};
static const double change_factor = 1.5;

static const double size_classes_per_doubling = 2;
static const double speed_classes_per_doubling = 4;

int jb_size_class(double size)
{
    return size > 0 ? (int)lround(size_classes_per_doubling * log2(size)) : INT_MIN;
}

int jb_speed_class(double speed)
{
    return (int)lround(speed_classes_per_doubling * log2(speed));
}

static int compare_values(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

double jb_lower_median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_values);
    return values[(count - 1) / 2];
}

/* Returns how many samples share the last one's cell, and lists their places. */
static size_t list_last_cell(const struct jb_kind_history *kind, size_t *places)
{
    struct jb_sample last = kind->samples[kind->count - 1];
    int size_class = jb_size_class(last.size);
    int speed_class = jb_speed_class(last.speed);
    size_t count = 0;
    for (size_t k = 0; k < kind->count; k++)
        if (jb_size_class(kind->samples[k].size) == size_class &&
            jb_speed_class(kind->samples[k].speed) == speed_class)
            places[count++] = k;
    return count;
}

static bool shows_change(const struct jb_kind_history *kind, const size_t *places, size_t count)
{
    if (count < CHANGE_SAMPLES + 2)
        return false;
    double rates[JB_MAX_CELL_SAMPLES + 1];
    for (size_t k = 0; k < count; k++) {
        const struct jb_sample *sample = &kind->samples[places[k]];
        rates[k] = sample->seconds / (sample->size > 0 ? sample->size : 1);
    }
    double before = jb_lower_median(rates, count - CHANGE_SAMPLES);
    int slower = 0;
    int faster = 0;
    for (size_t k = count - CHANGE_SAMPLES; k < count; k++) {
        slower += rates[k] > before * change_factor;
        faster += rates[k] < before / change_factor;
    }
    return slower == CHANGE_SAMPLES || faster == CHANGE_SAMPLES;
}

static void drop(struct jb_kind_history *kind, size_t place)
{
    kind->count--;
    memmove(&kind->samples[place], &kind->samples[place + 1],
            (kind->count - place) * sizeof *kind->samples);
}

/* After a change, older samples at other speeds would pass for a memory-bound share. */
static void drop_outdated(struct jb_kind_history *kind)
{
    size_t places[JB_MAX_CELL_SAMPLES + 1] = {0};
    size_t count = list_last_cell(kind, places);
    if (shows_change(kind, places, count)) {
        int size_class = jb_size_class(kind->samples[kind->count - 1].size);
        for (size_t k = places[count - CHANGE_SAMPLES]; k-- > 0;)
            if (jb_size_class(kind->samples[k].size) == size_class)
                drop(kind, k);
    } else if (count > JB_MAX_CELL_SAMPLES) {
        drop(kind, places[0]);
    } else if (kind->count > JB_MAX_KIND_SAMPLES) {
        drop(kind, 0);
    }
}

static struct jb_kind_history *add_kind(struct jb_history *history, const char *name)
{
    size_t count = history->names.count;
    struct jb_kind_history *kinds =
        jb_grow(history->kinds, &history->capacity, count + 1, sizeof *kinds);
    if (!kinds)
        return NULL;
    history->kinds = kinds;
    kinds[count] = (struct jb_kind_history){0};
    return jb_names_add(&history->names, name) == JB_NO_NAME ? NULL : &kinds[count];
}

int jb_history_add(struct jb_history *history, const char *kind, struct jb_sample sample)
{
    uint32_t number = jb_names_find(&history->names, kind);
    if (number == JB_NO_NAME && history->names.count == JB_MAX_KINDS) {
        history->is_full = true;
        return 0;
    }
    struct jb_kind_history *own =
        number == JB_NO_NAME ? add_kind(history, kind) : &history->kinds[number];
    struct jb_sample *samples =
        own ? jb_grow(own->samples, &own->capacity, own->count + 1, sizeof *samples) : NULL;
    if (!samples)
        return jb_out_of_memory();
    own->samples = samples;
    samples[own->count++] = sample;
    drop_outdated(own);
    free(own->fit);
    own->fit = NULL;
    return 0;
}

struct jb_kind_history *jb_history_find(const struct jb_history *history, const char *kind)
{
    uint32_t number = jb_names_find(&history->names, kind);
    return number != JB_NO_NAME && history->kinds[number].count > 0 ? &history->kinds[number]
                                                                    : NULL;
}

static void clear(struct jb_kind_history *kind)
{
    free(kind->samples);
    free(kind->fit);
    *kind = (struct jb_kind_history){0};
}

void jb_history_forget(struct jb_history *history, const char *kind)
{
    if (!kind) {
        jb_history_free(history);
        return;
    }
    struct jb_kind_history *own = jb_history_find(history, kind);
    if (own)
        clear(own);
}

void jb_history_free(struct jb_history *history)
{
    for (uint32_t k = 0; k < history->names.count; k++)
        clear(&history->kinds[k]);
    free(history->kinds);
    jb_names_free(&history->names);
    *history = (struct jb_history){0};
}
