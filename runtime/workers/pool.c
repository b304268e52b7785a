#include "runtime/workers/pool.h"

#include "runtime/clock.h"
#include "runtime/workers/thread.h"
#include "solver/base/error.h"
#include "solver/base/futex.h"
#include "solver/base/signals.h"

#include <stdlib.h>

struct jb_worker {
    struct jb_pool *pool;
    pthread_t thread;
    int index;
    atomic_uint jobs_given;
};

static _Thread_local int own_index = -1;

int jb_pool_own_index(void)
{
    return own_index;
}

static void *work(void *arg)
{
    struct jb_worker *worker = arg;
    struct jb_pool *pool = worker->pool;
    own_index = worker->index;
    jb_thread_wake_promptly();
    for (unsigned jobs = 0;; jobs++) {
        jb_futex_await_change(&worker->jobs_given, jobs);
        if (!pool->job)
            return NULL;
        jb_signals_adopt(&pool->signal_mask);
        pool->job(pool->job_arg, worker->index);
        /* Before the waiter goes on, as it may then block a signal in order to wait for it. */
        jb_signals_block(NULL);
        /* The waiter must see what every worker did, not only the last. */
        if (atomic_fetch_sub_explicit(&pool->busy, 1, memory_order_acq_rel) == 1)
            jb_futex_wake(&pool->busy);
    }
}

int jb_pool_start(struct jb_pool *pool, const struct jb_topology *topology, int count)
{
    return jb_pool_start_sized(pool, topology, count, 0);
}

int jb_pool_start_sized(struct jb_pool *pool, const struct jb_topology *topology, int count,
                        size_t stack_size)
{
    *pool = (struct jb_pool){.topology = topology, .stack_size = stack_size};
    pool->workers = calloc((size_t)count, sizeof *pool->workers);
    int status = pool->workers ? 0 : jb_out_of_memory();
    sigset_t callers;
    jb_signals_block(&callers);
    while (status == 0 && pool->count < count) {
        struct jb_worker *worker = &pool->workers[pool->count];
        *worker = (struct jb_worker){.pool = pool, .index = pool->count};
        status = jb_thread_start_for_tasks(&worker->thread, "jb-worker", stack_size, work, worker);
        if (status == 0)
            status = jb_topology_pin(topology, worker->thread, jb_pool_core(pool, pool->count++));
    }
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
    return status;
}

void jb_pool_stop(struct jb_pool *pool)
{
    jb_pool_give(pool, pool->count, NULL, NULL);
    for (int k = 0; k < pool->count; k++)
        pthread_join(pool->workers[k].thread, NULL);
    jb_pool_forget(pool);
}

void jb_pool_forget(struct jb_pool *pool)
{
    free(pool->workers);
    *pool = (struct jb_pool){0};
}

static void wake_workers(struct jb_pool *pool, int count)
{
    /*
     * The worker on the caller's CPU may take that CPU the moment it wakes, and leave the others
     * asleep for a time slice. So it is woken last.
     */
    int own_cpu = sched_getcpu();
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < count; k++) {
            bool shares_cpu = pool->topology->cores[jb_pool_core(pool, k)].cpu == own_cpu;
            atomic_uint *given = &pool->workers[k].jobs_given;
            if (shares_cpu == (pass == 1))
                jb_futex_announce(given, atomic_load_explicit(given, memory_order_relaxed) + 1);
        }
    }
}

void jb_pool_give(struct jb_pool *pool, int count, jb_job_fn job, void *arg)
{
    pool->job = job;
    pool->job_arg = arg;
    pthread_sigmask(SIG_BLOCK, NULL, &pool->signal_mask);
    atomic_store_explicit(&pool->busy, (unsigned)count, memory_order_relaxed);
    wake_workers(pool, count);
}

void jb_pool_repeat(struct jb_pool *pool, int count)
{
    atomic_fetch_add(&pool->busy, (unsigned)count);
    wake_workers(pool, count);
}

bool jb_pool_wait_until(struct jb_pool *pool, double time)
{
    unsigned busy;
    while ((busy = atomic_load_explicit(&pool->busy, memory_order_acquire)) > 0) {
        jb_futex_wait(&pool->busy, busy, time);
        if (jb_now() >= time)
            return atomic_load_explicit(&pool->busy, memory_order_acquire) == 0;
    }
    return true;
}

void jb_pool_wait(struct jb_pool *pool)
{
    unsigned busy = atomic_load_explicit(&pool->busy, memory_order_acquire);
    while (busy > 0)
        busy = jb_futex_await_change(&pool->busy, busy);
}

double jb_pool_cpu_seconds(const struct jb_pool *pool)
{
    double seconds = 0;
    for (int k = 0; k < pool->count; k++) {
        clockid_t clock;
        if (pthread_getcpuclockid(pool->workers[k].thread, &clock) == 0)
            seconds += jb_seconds_on(clock);
    }
    return seconds;
}
