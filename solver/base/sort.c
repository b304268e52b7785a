#include "solver/base/sort.h"

#include <string.h>

enum {
    RUN = 16
};

static void insertion_sort(struct jb_keyed *entries, size_t count)
{
    for (size_t k = 1; k < count; k++) {
        struct jb_keyed entry = entries[k];
        size_t at = k;
        for (; at > 0 && entry.key < entries[at - 1].key; at--)
            entries[at] = entries[at - 1];
        entries[at] = entry;
    }
}

static void merge(struct jb_keyed *entries, struct jb_keyed *spare, size_t middle, size_t count)
{
    /* The schedulers sort lists that are nearly in order, so leave the ordered front alone. */
    size_t to = middle;
    while (to > 0 && entries[middle].key < entries[to - 1].key)
        to--;
    size_t moved = middle - to;
    memcpy(spare, entries + to, moved * sizeof *spare);
    for (size_t left = 0, right = middle; left < moved; to++) {
        if (right < count && entries[right].key < spare[left].key)
            entries[to] = entries[right++];
        else
            entries[to] = spare[left++];
    }
}

void jb_sort_keyed(struct jb_keyed *entries, struct jb_keyed *spare, size_t count)
{
    for (size_t at = 0; at < count; at += RUN)
        insertion_sort(entries + at, count - at < RUN ? count - at : RUN);
    for (size_t run = RUN; run < count; run *= 2)
        for (size_t at = 0; at + run < count; at += 2 * run)
            merge(entries + at, spare, run, count - at < 2 * run ? count - at : 2 * run);
}
