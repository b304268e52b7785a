#include "runtime/program/cache.h"

/* Takes the program of `plan` out, if it is there, and drops those whose plans were freed. */
static struct jb_program *take(struct jb_program_cache *cache, const jb_plan *plan)
{
    struct jb_program *found = NULL;
    size_t kept = 0;
    for (size_t k = 0; k < cache->count; k++) {
        struct jb_program *program = cache->programs[k];
        if (program->plan == plan)
            found = program;
        else if (atomic_load_explicit(&program->plan->references, memory_order_relaxed) == 1)
            jb_program_free(program);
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
    int status = *program ? 0 : jb_program_compile(program, plan);
    if (status)
        return status;
    if (cache->count == JB_CACHED_PROGRAMS)
        jb_program_free(cache->programs[--cache->count]);
    for (size_t k = cache->count++; k > 0; k--)
        cache->programs[k] = cache->programs[k - 1];
    cache->programs[0] = *program;
    return 0;
}

void jb_program_cache_free(struct jb_program_cache *cache)
{
    while (cache->count > 0)
        jb_program_free(cache->programs[--cache->count]);
}
