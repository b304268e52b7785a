/* A set of strings, numbered from 0 in the order in which they were added. */
#ifndef JB_FORMATS_NAMES_H
#define JB_FORMATS_NAMES_H

#include <stddef.h>
#include <stdint.h>

#define JB_NO_NAME UINT32_MAX

/* Start from {0}. */
struct jb_names {
    uint32_t count;
    char *text; /* every name, each with its terminator */
    size_t text_size;
    size_t text_capacity;
    size_t *offsets;
    size_t offset_capacity;
    struct jb_name_slot *slots;
    size_t slot_count; /* a power of two */
    uint64_t seed;
};

/* The number of `name`, which is added if it is new. JB_NO_NAME if memory runs out. */
uint32_t jb_names_add(struct jb_names *names, const char *name);

/* JB_NO_NAME if it is not there. */
uint32_t jb_names_find(const struct jb_names *names, const char *name);

/* Valid until the next name is added. */
static inline const char *jb_names_text(const struct jb_names *names, uint32_t number)
{
    return names->text + names->offsets[number];
}

void jb_names_free(struct jb_names *names);

#endif
