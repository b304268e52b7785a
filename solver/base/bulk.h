/*
 * Memory for arrays that can be as large as the graph. Large ones get huge pages, since the faults
 * of fresh small pages cost more than the work that is done in them.
 */
#ifndef JB_SOLVER_BASE_BULK_H
#define JB_SOLVER_BASE_BULK_H

#include <stddef.h>

/* As calloc(), realloc() and free(), with which they must not be mixed. */
void *jb_bulk_new(size_t size);
void *jb_bulk_resize(void *items, size_t count, size_t item_size);
void jb_bulk_free(void *items);

#endif
