/*
 * What tasks do and cost. A graph of many small tasks has few that differ in this, so like tasks
 * share a profile. That keeps their records small, and a pass over the costs short.
 */
#ifndef JB_SOLVER_MODEL_PROFILES_H
#define JB_SOLVER_MODEL_PROFILES_H

#include "solver/base/memory.h"
#include "solver/model/cost.h"

enum {
    JB_RECENT_PROFILES = 8
};

struct jb_profile {
    const char *kind; /* or NULL */
    jb_task_fn run;
    struct jb_cost cost;
    uint32_t users; /* at least 1 */
};

/* Start from {0}. Equal profiles need not be one: only recent ones are found again. */
struct jb_profiles {
    struct jb_profile *items;
    uint32_t count;
    size_t capacity;
    uint32_t recent[JB_RECENT_PROFILES]; /* the latest first */
    struct jb_arena arena;               /* kinds and curves */
};

#define JB_EACH_PROFILE(profile, profiles)                                                         \
    for (struct jb_profile * (profile) = (profiles)->items,                                        \
                             *profile##_end = (profile) ? (profile) + (profiles)->count : NULL;    \
         (profile) != profile##_end; (profile)++)

/* Counts one more user of a profile like `model`, which is copied if there is none. */
int jb_profiles_take(struct jb_profiles *profiles, uint32_t *index, const struct jb_profile *model);

/* Leaves one user of the profile at `index` with a profile of its own, which it may change. */
int jb_profiles_unshare(struct jb_profiles *profiles, uint32_t *index);

/* `to` starts as {0}. Free it even if this fails. */
int jb_profiles_copy(struct jb_profiles *to, const struct jb_profiles *from);

void jb_profiles_free(struct jb_profiles *profiles);

#endif
