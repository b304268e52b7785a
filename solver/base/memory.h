/* Allocation helpers. None of them sets the error message. */
#ifndef JB_SOLVER_BASE_MEMORY_H
#define JB_SOLVER_BASE_MEMORY_H

#include "solver/base/bulk.h"

#include <stdbool.h>
#include <stddef.h>

#define JB_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Owns arrays that are freed together. Start from {0}; allocate several, then test `failed`. */
struct jb_arena {
    struct jb_arena_block *blocks;
    char *text; /* room for short strings, which would waste half of a block each */
    size_t text_room;
    bool failed;
};

/* Zeroed, and not NULL for a count of 0. */
void *jb_arena_array(struct jb_arena *arena, size_t count, size_t item_size);
void *jb_arena_copy(struct jb_arena *arena, const void *items, size_t count, size_t item_size);
/* NULL stays NULL. */
char *jb_arena_text(struct jb_arena *arena, const char *text);
void jb_arena_free(struct jb_arena *arena);

#define JB_ARRAY(arena, type, count) ((type *)jb_arena_array(arena, count, sizeof(type)))

/* Returns `items` with room for `needed`, or NULL with `items` and `capacity` left as they were. */
void *jb_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

/* The same for an array that can be as large as the graph. Free it with jb_bulk_free(). */
void *jb_grow_bulk(void *items, size_t *capacity, size_t needed, size_t item_size);

#endif
