#include "solver/base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    TEXT_BLOCK = 2048
};

struct jb_arena_block {
    struct jb_arena_block *next;
    max_align_t items[];
};

void *jb_arena_array(struct jb_arena *arena, size_t count, size_t item_size)
{
    struct jb_arena_block *block = NULL;
    if (count <= (PTRDIFF_MAX - sizeof *block) / item_size)
        block = jb_bulk_new(sizeof *block + count * item_size);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    return block->items;
}

void *jb_arena_copy(struct jb_arena *arena, const void *items, size_t count, size_t item_size)
{
    void *copy = jb_arena_array(arena, count, item_size);
    if (copy && count > 0)
        memcpy(copy, items, count * item_size);
    return copy;
}

char *jb_arena_text(struct jb_arena *arena, const char *text)
{
    size_t size = text ? strlen(text) + 1 : 0;
    if (size == 0 || size > TEXT_BLOCK / 8)
        return text ? jb_arena_copy(arena, text, size, 1) : NULL;
    if (size > arena->text_room) {
        char *block = JB_ARRAY(arena, char, TEXT_BLOCK);
        if (!block)
            return NULL;
        arena->text = block;
        arena->text_room = TEXT_BLOCK;
    }
    arena->text_room -= size;
    return memcpy(arena->text + arena->text_room, text, size);
}

void jb_arena_free(struct jb_arena *arena)
{
    while (arena->blocks) {
        struct jb_arena_block *next = arena->blocks->next;
        jb_bulk_free(arena->blocks);
        arena->blocks = next;
    }
    *arena = (struct jb_arena){0};
}

static void *grow(void *items, size_t *capacity, size_t needed, size_t item_size,
                  void *(*resize)(void *items, size_t count, size_t item_size))
{
    if (items && needed <= *capacity)
        return items;
    size_t larger = needed + needed / 2 + 8;
    void *grown = needed <= PTRDIFF_MAX / 2 ? resize(items, larger, item_size) : NULL;
    if (grown)
        *capacity = larger;
    return grown;
}

static void *resize_on_heap(void *items, size_t count, size_t item_size)
{
    return count <= PTRDIFF_MAX / item_size ? realloc(items, count * item_size) : NULL;
}

void *jb_grow(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    return grow(items, capacity, needed, item_size, resize_on_heap);
}

void *jb_grow_bulk(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    return grow(items, capacity, needed, item_size, jb_bulk_resize);
}
