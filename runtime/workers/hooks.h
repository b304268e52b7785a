/* The application's calls at the start and the end of each worker. */
#ifndef JB_RUNTIME_WORKERS_HOOKS_H
#define JB_RUNTIME_WORKERS_HOOKS_H

#include "runtime/workers/pool.h"

#include <joulebound/runtime.h>

struct jb_hooks {
    jb_worker_start_fn start; /* each may be NULL */
    jb_worker_stop_fn stop;
    void *arg;
    int *results; /* of `start`, by worker; NULL until it has been called */
};

/* Calls `start` on every worker, and waits. */
int jb_hooks_start(struct jb_hooks *hooks, struct jb_pool *pool);

/* Calls `stop` on every worker that started well. */
void jb_hooks_stop(struct jb_hooks *hooks, struct jb_pool *pool);
void jb_hooks_free(struct jb_hooks *hooks);

#endif
