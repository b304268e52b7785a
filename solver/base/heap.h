/* A binary heap of numbered items. The least key comes first, and then the least number. */
#ifndef JB_SOLVER_BASE_HEAP_H
#define JB_SOLVER_BASE_HEAP_H

#include <stdbool.h>
#include <stdint.h>

struct jb_keyed {
    double key;
    uint32_t item;
};

struct jb_heap {
    struct jb_keyed *entries; /* the caller makes room */
    uint32_t count;
};

static inline bool jb_keyed_before(struct jb_keyed a, struct jb_keyed b)
{
    return a.key < b.key || (a.key == b.key && a.item < b.item);
}

static inline void jb_heap_push(struct jb_heap *heap, double key, uint32_t item)
{
    struct jb_keyed entry = {key, item};
    uint32_t at = heap->count++;
    for (; at > 0 && jb_keyed_before(entry, heap->entries[(at - 1) / 2]); at = (at - 1) / 2)
        heap->entries[at] = heap->entries[(at - 1) / 2];
    heap->entries[at] = entry;
}

static inline struct jb_keyed jb_heap_pop(struct jb_heap *heap)
{
    struct jb_keyed first = heap->entries[0];
    struct jb_keyed last = heap->entries[--heap->count];
    uint32_t at = 0;
    for (uint32_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        if (child + 1 < heap->count)
            child += jb_keyed_before(heap->entries[child + 1], heap->entries[child]);
        if (!jb_keyed_before(heap->entries[child], last))
            break;
        heap->entries[at] = heap->entries[child];
    }
    heap->entries[at] = last;
    return first;
}

#endif
