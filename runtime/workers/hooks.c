#include "runtime/workers/hooks.h"

#include "solver/base/error.h"

#include <stdlib.h>

static void call_start(void *arg, int worker)
{
    struct jb_hooks *hooks = arg;
    hooks->results[worker] = hooks->start(worker, hooks->arg);
}

static void call_stop(void *arg, int worker)
{
    const struct jb_hooks *hooks = arg;
    if (hooks->results[worker] == 0)
        hooks->stop(worker, hooks->arg);
}

int jb_hooks_start(struct jb_hooks *hooks, struct jb_pool *pool)
{
    hooks->results = calloc((size_t)pool->count, sizeof *hooks->results);
    if (!hooks->results)
        return jb_out_of_memory();
    if (hooks->start) {
        jb_pool_give(pool, pool->count, call_start, hooks);
        jb_pool_wait(pool);
    }
    for (int k = 0; k < pool->count; k++)
        if (hooks->results[k])
            return jb_fail(JB_ERROR_TASK, "on_worker_start failed on worker %d: it returned %d", k,
                           hooks->results[k]);
    return 0;
}

void jb_hooks_stop(struct jb_hooks *hooks, struct jb_pool *pool)
{
    if (!hooks->stop || !hooks->results)
        return;
    jb_pool_give(pool, pool->count, call_stop, hooks);
    jb_pool_wait(pool);
}

void jb_hooks_free(struct jb_hooks *hooks)
{
    free(hooks->results);
    hooks->results = NULL;
}
