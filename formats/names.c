#include "formats/names.h"

#include "solver/base/memory.h"

#include <stdlib.h>
#include <string.h>

struct jb_name_slot {
    uint32_t hash;
    uint32_t ordinal; /* the name's number plus 1; 0 in a free slot */
};

/*
 * The last byte is only added, so that task17 and task18 are neighbours. Files mostly name tasks in
 * order, and a large table then costs one cache miss for several of them.
 */
static uint32_t hash_of(const struct jb_names *names, const char *name)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    uint64_t hash = names->seed;
    for (; name[0] && name[1]; name++) {
        hash = (hash ^ (unsigned char)*name) * golden_ratio;
        hash ^= hash >> 32;
    }
    return (uint32_t)hash + (unsigned char)*name;
}

/* The slot that holds `name`, or the free one where it belongs. */
static struct jb_name_slot *slot_of(const struct jb_names *names, const char *name, uint32_t hash)
{
    for (size_t k = hash;; k++) {
        struct jb_name_slot *slot = &names->slots[k & (names->slot_count - 1)];
        if (slot->ordinal == 0 ||
            (slot->hash == hash && strcmp(jb_names_text(names, slot->ordinal - 1), name) == 0))
            return slot;
    }
}

static bool double_slots(struct jb_names *names)
{
    size_t count = names->slot_count > 0 ? 2 * names->slot_count : 64;
    struct jb_name_slot *slots = calloc(count, sizeof *slots);
    if (!slots)
        return false;
    /* Addresses differ from run to run, so that no file can be made of names that all collide. */
    if (names->slot_count == 0)
        names->seed = (uintptr_t)slots;
    for (size_t old = 0; old < names->slot_count; old++) {
        if (names->slots[old].ordinal == 0)
            continue;
        size_t k = names->slots[old].hash;
        while (slots[k & (count - 1)].ordinal != 0)
            k++;
        slots[k & (count - 1)] = names->slots[old];
    }
    free(names->slots);
    names->slots = slots;
    names->slot_count = count;
    return true;
}

static bool store(struct jb_names *names, const char *name)
{
    size_t size = strlen(name) + 1;
    char *text = jb_grow(names->text, &names->text_capacity, names->text_size + size, 1);
    if (!text)
        return false;
    names->text = text;
    size_t *offsets =
        jb_grow(names->offsets, &names->offset_capacity, names->count + 1, sizeof *offsets);
    if (!offsets)
        return false;
    names->offsets = offsets;
    memcpy(text + names->text_size, name, size);
    offsets[names->count++] = names->text_size;
    names->text_size += size;
    return true;
}

uint32_t jb_names_add(struct jb_names *names, const char *name)
{
    if (names->count == JB_NO_NAME - 1 ||
        (names->count >= names->slot_count / 2 && !double_slots(names)))
        return JB_NO_NAME;
    uint32_t hash = hash_of(names, name);
    struct jb_name_slot *slot = slot_of(names, name, hash);
    if (slot->ordinal == 0 && store(names, name))
        *slot = (struct jb_name_slot){hash, names->count};
    return slot->ordinal > 0 ? slot->ordinal - 1 : JB_NO_NAME;
}

uint32_t jb_names_find(const struct jb_names *names, const char *name)
{
    uint32_t ordinal = names->count > 0 ? slot_of(names, name, hash_of(names, name))->ordinal : 0;
    return ordinal > 0 ? ordinal - 1 : JB_NO_NAME;
}

void jb_names_free(struct jb_names *names)
{
    free(names->text);
    free(names->offsets);
    free(names->slots);
    *names = (struct jb_names){0};
}
