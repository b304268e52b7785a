#include "runtime/control/suspensions.h"

#include "solver/base/numeric.h"

bool jb_suspensions_add(struct jb_suspensions *suspensions, struct jb_span span)
{
    struct jb_span *items =
        jb_grow(suspensions->items, &suspensions->capacity, suspensions->count + 1, sizeof span);
    if (!items)
        return false;
    suspensions->items = items;
    items[suspensions->count++] = span;
    return true;
}

const struct jb_span *jb_suspension_after(const struct jb_suspensions *suspensions, double time)
{
    for (size_t k = 0; suspensions && k < suspensions->count; k++)
        if (suspensions->items[k].end > time)
            return &suspensions->items[k];
    return NULL;
}

/* It adds up the stretches in between, so that both ends of a suspension give the same sum. */
double jb_running_seconds(const struct jb_suspensions *suspensions, double from, double to)
{
    double seconds = 0;
    for (const struct jb_span *next;
         (next = jb_suspension_after(suspensions, from)) && next->start < to;) {
        seconds += jb_max(0, next->start - from);
        from = jb_min(next->end, to);
        if (from == to)
            return seconds;
    }
    return seconds + (to - from);
}
