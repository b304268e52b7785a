/*
 * A lock for work that mostly takes a few nanoseconds. It needs one atomic operation where a mutex
 * needs two, and those were a fifth of the time to build a graph.
 */
#ifndef JB_SOLVER_BASE_LATCH_H
#define JB_SOLVER_BASE_LATCH_H

#include <stdatomic.h>
#include <stdbool.h>

/* Start from {0}. */
struct jb_latch {
    atomic_bool is_held;
    atomic_uint is_wanted; /* by threads that sleep on this word */
};

void jb_latch_await(struct jb_latch *latch);
void jb_latch_wake(struct jb_latch *latch);

static inline void jb_latch_take(struct jb_latch *latch)
{
    while (atomic_exchange_explicit(&latch->is_held, true, memory_order_acquire))
        jb_latch_await(latch);
}

static inline void jb_latch_release(struct jb_latch *latch)
{
    atomic_store_explicit(&latch->is_held, false, memory_order_release);
    atomic_signal_fence(memory_order_seq_cst);
    if (atomic_load_explicit(&latch->is_wanted, memory_order_relaxed))
        jb_latch_wake(latch);
}

#endif
