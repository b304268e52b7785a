/* Arrays that grow as a file is read. */
#ifndef JB_TOOLS_IMPORT_LIST_H
#define JB_TOOLS_IMPORT_LIST_H

#include "solver/base/error.h"
#include "solver/base/memory.h"

/* Start from {0}, and free `items`. */
#define LIST_OF(type)                                                                              \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

/* Leaves `capacity` as it was if memory runs out. */
static inline void *list_grown(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    void *grown = jb_grow(items, capacity, needed, item_size);
    return grown ? grown : items;
}

/* Returns a status. */
#define LIST_APPEND(list, item)                                                                    \
    ((list)->items =                                                                               \
         list_grown((list)->items, &(list)->capacity, (list)->count + 1, sizeof *(list)->items),   \
     (list)->items && (list)->count < (list)->capacity                                             \
         ? ((list)->items[(list)->count++] = (item), 0)                                            \
         : jb_out_of_memory())

#endif
