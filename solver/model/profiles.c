#include "solver/model/profiles.h"

#include "solver/base/error.h"

#include <string.h>

static bool same_kind(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool can_share(const struct jb_profile *a, const struct jb_profile *b)
{
    return a->cost.seconds == b->cost.seconds && a->run == b->run && a->cost.size == b->cost.size &&
           a->cost.memory_bound == b->cost.memory_bound && a->cost.assumed == b->cost.assumed &&
           a->cost.learned == b->cost.learned && !a->cost.own && !b->cost.own &&
           same_kind(a->kind, b->kind);
}

static const struct jb_own_curve *copy_curve(struct jb_arena *arena, const struct jb_own_curve *own)
{
    struct jb_own_curve *copy = own ? jb_arena_copy(arena, own, 1, sizeof *own) : NULL;
    if (copy && own->points)
        copy->points = jb_arena_copy(arena, own->points, own->point_count, sizeof *own->points);
    return copy;
}

static int append_copy(struct jb_profiles *profiles, struct jb_profile model)
{
    struct jb_profile *items =
        jb_grow_bulk(profiles->items, &profiles->capacity, profiles->count + 1, sizeof *items);
    if (!items)
        return jb_out_of_memory();
    profiles->items = items;
    profiles->arena.failed = false;
    model.kind = jb_arena_text(&profiles->arena, model.kind);
    model.cost.own = copy_curve(&profiles->arena, model.cost.own);
    if (profiles->arena.failed)
        return jb_out_of_memory();
    items[profiles->count++] = model;
    return 0;
}

int jb_profiles_take(struct jb_profiles *profiles, uint32_t *index, const struct jb_profile *model)
{
    uint32_t *recent = profiles->recent;
    uint32_t age = profiles->count > 0 ? 0 : JB_RECENT_PROFILES;
    while (age < JB_RECENT_PROFILES && !can_share(&profiles->items[recent[age]], model))
        age++;
    if (age == JB_RECENT_PROFILES) {
        int status =
            append_copy(profiles, (struct jb_profile){model->kind, model->run, model->cost, 0});
        if (status)
            return status;
        recent[--age] = profiles->count - 1;
    }
    *index = recent[age];
    profiles->items[*index].users++;
    for (; age > 0; age--)
        recent[age] = recent[age - 1];
    recent[0] = *index;
    return 0;
}

int jb_profiles_unshare(struct jb_profiles *profiles, uint32_t *index)
{
    if (profiles->items[*index].users == 1)
        return 0;
    int status = append_copy(profiles, profiles->items[*index]);
    if (status)
        return status;
    profiles->items[*index].users--;
    *index = profiles->count - 1;
    profiles->items[*index].users = 1;
    return 0;
}

int jb_profiles_copy(struct jb_profiles *to, const struct jb_profiles *from)
{
    to->items = jb_grow_bulk(NULL, &to->capacity, from->count, sizeof *to->items);
    int status = to->items ? 0 : jb_out_of_memory();
    for (uint32_t k = 0; status == 0 && k < from->count; k++)
        status = append_copy(to, from->items[k]);
    return status;
}

void jb_profiles_free(struct jb_profiles *profiles)
{
    jb_bulk_free(profiles->items);
    jb_arena_free(&profiles->arena);
    *profiles = (struct jb_profiles){0};
}
