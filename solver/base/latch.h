/*
 * A lock for work of a few nanoseconds. It takes one atomic operation where a mutex takes two, and
 * those were a fifth of the time to build a graph. The price is that nobody wakes a waiter.
 */
#ifndef JB_SOLVER_BASE_LATCH_H
#define JB_SOLVER_BASE_LATCH_H

#include <stdatomic.h>
#include <stdbool.h>

/* Start from {0}. */
struct jb_latch {
    atomic_bool is_held;
};

void jb_latch_await(struct jb_latch *latch);

static inline void jb_latch_take(struct jb_latch *latch)
{
    while (atomic_exchange_explicit(&latch->is_held, true, memory_order_acquire))
        jb_latch_await(latch);
}

static inline void jb_latch_release(struct jb_latch *latch)
{
    atomic_store_explicit(&latch->is_held, false, memory_order_release);
}

#endif
