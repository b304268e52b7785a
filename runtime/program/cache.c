#include "runtime/program/cache.h"

/* A wrong answer in a race with another runtime only puts a compilation or a freeing off. */
static bool is_orphan(const jb_plan *plan)
{
    return atomic_load(&plan->references) <= atomic_load(&plan->caches);
}

static void evict(struct jb_program *program)
{
    atomic_fetch_sub(&program->plan->caches, 1);
    jb_program_free(program);
}

/* Takes the program of `plan` out, if it is there, and drops those whose plans were freed. */
static struct jb_program *take(struct jb_program_cache *cache, const jb_plan *plan)
{
    struct jb_program *found = NULL;
    size_t kept = 0;
    for (size_t k = 0; k < cache->count; k++) {
        struct jb_program *program = cache->programs[k];
        if (program->plan == plan)
            found = program;
        else if (is_orphan(program->plan))
            evict(program);
        else
            cache->programs[kept++] = program;
    }
    cache->count = kept;
    return found;
}

int jb_program_cache_get(struct jb_program_cache *cache, struct jb_program **program,
                         const jb_plan *plan)
{
    *program = take(cache, plan);
    cache->is_latest_new = !*program;
    int status = *program ? 0 : jb_program_compile(program, plan);
    if (status)
        return status;
    if (cache->is_latest_new)
        atomic_fetch_add(&(*program)->plan->caches, 1);
    if (cache->count == JB_CACHED_PROGRAMS)
        evict(cache->programs[--cache->count]);
    for (size_t k = cache->count++; k > 0; k--)
        cache->programs[k] = cache->programs[k - 1];
    cache->programs[0] = *program;
    return 0;
}

void jb_program_cache_free(struct jb_program_cache *cache)
{
    while (cache->count > 0)
        evict(cache->programs[--cache->count]);
}
