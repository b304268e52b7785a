#include "runtime/speeds/shifts.h"

#include "runtime/speeds/grace.h"
#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* ThreadSanitizer cannot see liburcu's grace periods, so it is told of them. */
#if defined(__SANITIZE_THREAD__)
#define THREAD_SANITIZER 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define THREAD_SANITIZER 1
#endif
#endif

#ifdef THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#define NOTE_READER_DONE(list) __tsan_release(list)
#define NOTE_READERS_GONE(list) __tsan_acquire(list)
#else
#define NOTE_READER_DONE(list) ((void)0)
#define NOTE_READERS_GONE(list) ((void)0)
#endif

enum {
    FIRST_CAPACITY = 64
};

/* Grows in place while there is room, and is then replaced by a longer copy. */
struct list {
    size_t capacity;
    atomic_size_t count;
    struct jb_shift items[];
};

struct jb_shifts {
    uint32_t lane_count;
    _Atomic(struct list *) lists[];
};

struct jb_shifts *jb_shifts_new(struct jb_arena *arena, uint32_t lane_count)
{
    struct jb_shifts *shifts =
        jb_arena_array(arena, 1, sizeof *shifts + lane_count * sizeof shifts->lists[0]);
    if (shifts)
        shifts->lane_count = lane_count;
    return shifts;
}

void jb_shifts_clear(struct jb_shifts *shifts)
{
    for (uint32_t lane = 0; shifts && lane < shifts->lane_count; lane++)
        free(atomic_exchange(&shifts->lists[lane], NULL));
}

static struct list *replace(_Atomic(struct list *) *place, struct list *old)
{
    size_t capacity = old ? 4 * old->capacity : FIRST_CAPACITY;
    struct list *list = malloc(sizeof *list + capacity * sizeof *list->items);
    if (!list)
        return NULL;
    list->capacity = capacity;
    atomic_init(&list->count, old ? old->capacity : 0);
    if (old)
        memcpy(list->items, old->items, old->capacity * sizeof *old->items);
    atomic_store(place, list);
    if (old) {
        jb_grace_await();
        NOTE_READERS_GONE(old);
        free(old);
    }
    return list;
}

int jb_shifts_add(struct jb_shifts *shifts, uint32_t lane, struct jb_shift shift)
{
    struct list *list = shifts->lists[lane];
    if (!list || list->count == list->capacity)
        list = replace(&shifts->lists[lane], list);
    if (!list)
        return jb_out_of_memory();
    size_t count = list->count;
    list->items[count] = shift;
    atomic_store_explicit(&list->count, count + 1, memory_order_release);
    return 0;
}

static struct jb_setting find(const struct list *list, double time)
{
    size_t count = list ? atomic_load_explicit(&list->count, memory_order_acquire) : 0;
    if (count == 0 || time < list->items[0].time)
        return (struct jb_setting){-1, count > 0 ? list->items[0].time : JB_INFINITY, 0};
    size_t at = 0;
    for (size_t span = count; span > 1; span -= span / 2)
        at += list->items[at + span / 2].time <= time ? span / 2 : 0;
    const struct jb_shift *shift = &list->items[at];
    double until = at + 1 < count ? shift[1].time : JB_INFINITY;
    return time < shift->settled ? (struct jb_setting){0, jb_min(shift->settled, until), 0}
                                 : (struct jb_setting){shift->speed, until, shift->mhz};
}

struct jb_setting jb_shifts_at(const struct jb_shifts *shifts, uint32_t lane, double time)
{
    return find(shifts ? shifts->lists[lane] : NULL, time);
}

struct jb_setting jb_shifts_read(const struct jb_shifts *shifts, uint32_t lane, double time)
{
    if (!shifts || !atomic_load_explicit(&shifts->lists[lane], memory_order_relaxed))
        return find(NULL, time);
    jb_grace_read_lock();
    struct list *list = atomic_load(&shifts->lists[lane]);
    struct jb_setting setting = find(list, time);
    NOTE_READER_DONE(list);
    jb_grace_read_unlock();
    return setting;
}

void jb_shifts_join(void)
{
    jb_grace_join();
}

void jb_shifts_join_as_guest(void)
{
    jb_grace_join_as_guest();
}

void jb_shifts_leave(void)
{
    jb_grace_leave();
}
