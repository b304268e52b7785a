/*
 * A large array has a mapping of its own. Advice on memory from malloc() would outlive the array,
 * and apply to whatever the application puts there next.
 */
#include "solver/base/bulk.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    LEAST_MAPPED = 4 << 20 /* enough to hold a whole huge page, wherever it starts */
};

struct block {
    size_t size; /* of `items`; tells whether the block is mapped */
    max_align_t items[];
};

static const size_t max_size = PTRDIFF_MAX - LEAST_MAPPED;

static struct block *block_of(void *items)
{
    return (struct block *)items - 1;
}

static void *items_of(struct block *block, size_t size)
{
    if (!block)
        return NULL;
    block->size = size;
    return block->items;
}

/* Not rounded up to huge pages: arrays that all start on one were measured to be slower. */
static size_t mapped_length(size_t size)
{
    return sizeof(struct block) + size;
}

static struct block *map(size_t size)
{
    size_t length = mapped_length(size);
    void *mapping = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return NULL;
    madvise(mapping, length, MADV_HUGEPAGE);
    return mapping;
}

static struct block *remap(struct block *block, size_t size)
{
    void *mapping = mremap(block, mapped_length(block->size), mapped_length(size), MREMAP_MAYMOVE);
    return mapping == MAP_FAILED ? NULL : mapping;
}

void *jb_bulk_new(size_t size)
{
    if (size > max_size)
        return NULL;
    return items_of(size < LEAST_MAPPED ? calloc(1, sizeof(struct block) + size) : map(size), size);
}

void *jb_bulk_resize(void *items, size_t count, size_t item_size)
{
    if (count > max_size / item_size)
        return NULL;
    size_t size = count * item_size;
    struct block *old = items ? block_of(items) : NULL;
    size_t old_size = old ? old->size : 0;
    if (old_size < LEAST_MAPPED && size < LEAST_MAPPED)
        return items_of(realloc(old, sizeof *old + size), size);
    if (old_size >= LEAST_MAPPED && size >= LEAST_MAPPED)
        return items_of(remap(old, size), size);
    void *moved = jb_bulk_new(size);
    if (moved && items) {
        memcpy(moved, items, size < old_size ? size : old_size);
        jb_bulk_free(items);
    }
    return moved;
}

void jb_bulk_free(void *items)
{
    if (!items)
        return;
    struct block *block = block_of(items);
    if (block->size < LEAST_MAPPED)
        free(block);
    else
        munmap(block, mapped_length(block->size));
}
