#include "runtime/costs/roll.h"

#include "solver/base/error.h"

#include <string.h>

static bool share_key(const struct jb_profile *a, const struct jb_profile *b)
{
    return a->kind && b->kind ? strcmp(a->kind, b->kind) == 0
                              : a->kind == b->kind && a->run == b->run;
}

int jb_roll_call(struct jb_roll *roll, const jb_graph *graph)
{
    const struct jb_profiles *profiles = &graph->profiles;
    *roll = (struct jb_roll){0};
    roll->key_of = JB_ARRAY(&roll->arena, uint32_t, profiles->count);
    roll->first_profile = JB_ARRAY(&roll->arena, uint32_t, profiles->count);
    bool failed = roll->arena.failed;
    struct jb_names names = {0};
    const struct jb_profile *latest = NULL;
    for (uint32_t p = 0; !failed && p < profiles->count; p++) {
        const struct jb_profile *profile = &profiles->items[p];
        roll->key_of[p] = JB_NO_NAME;
        if (!profile->cost.assumed || (!profile->kind && !profile->run))
            continue;
        if (latest && share_key(profile, latest)) {
            roll->key_of[p] = roll->key_of[latest - profiles->items];
            continue;
        }
        struct jb_task_key key;
        jb_task_key(&key, profile->kind, profile->run);
        roll->key_of[p] = jb_names_add(&names, key.name);
        failed = roll->key_of[p] == JB_NO_NAME;
        if (names.count > roll->key_count)
            roll->first_profile[roll->key_count++] = p;
        latest = profile;
    }
    jb_names_free(&names);
    return failed ? jb_out_of_memory() : 0;
}

void jb_roll_key(struct jb_task_key *key, const struct jb_roll *roll, const jb_graph *graph,
                 uint32_t number)
{
    const struct jb_profile *profile = &graph->profiles.items[roll->first_profile[number]];
    jb_task_key(key, profile->kind, profile->run);
}
