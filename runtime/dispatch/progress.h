/* How far a lane has come. One worker writes it; the others wait on it. */
#ifndef JB_RUNTIME_DISPATCH_PROGRESS_H
#define JB_RUNTIME_DISPATCH_PROGRESS_H

#include "solver/base/futex.h"

#include <stdalign.h>
#include <stdbool.h>
#include <stdint.h>

struct jb_progress {
    alignas(JB_CACHE_LINE) atomic_uint reached; /* the lane's steps below this number are done */
    alignas(JB_CACHE_LINE) atomic_uint wanted;  /* the lowest step that a sleeper waits for */
    atomic_uint alarms;                         /* what sleepers sleep on */
    atomic_uint handed;                         /* a step for the lane's idle worker, or UINT_MAX */
    atomic_bool is_asleep;                      /* for want of such a step */

    /* Only the supervisor looks at these, and seldom, so writing them costs next to nothing. */
    alignas(JB_CACHE_LINE) atomic_uint position; /* the first step of the lane that is not done */
    atomic_uint events;                          /* starts and finishes on the run's trail */
    uint32_t first_step;                         /* of that trail */

    /* The worker's own. */
    uint32_t latest_step;
    bool has_walked;
    double latest_ideal_end; /* under emulate */
};

void jb_progress_reset(struct jb_progress *progress, uint32_t first_step);
void jb_progress_wake(struct jb_progress *progress);

/*
 * Whoever sees `reached` sees what the lane's tasks wrote. No fence parts the store from the load,
 * as one would cost more than all the rest of dispatch; jb_progress_sleep() makes up for that.
 */
static inline void jb_progress_publish(struct jb_progress *progress, uint32_t step)
{
    atomic_store_explicit(&progress->reached, step + 1, memory_order_release);
    atomic_signal_fence(memory_order_seq_cst);
    if (atomic_load_explicit(&progress->wanted, memory_order_relaxed) <= step)
        jb_progress_wake(progress);
}

static inline uint32_t jb_progress_look(struct jb_progress *progress)
{
    return atomic_load_explicit(&progress->reached, memory_order_acquire);
}

/* Returns `reached` once it is above `step`, or after a few microseconds. */
uint32_t jb_progress_spin(struct jb_progress *progress, uint32_t step);

/* Returns `reached` once it is above `step`, or 0 if one of `mask` is set in `alerts` first. */
uint32_t jb_progress_sleep(struct jb_progress *progress, uint32_t step, const atomic_uint *alerts,
                           unsigned mask);

/* Gives a step to the lane's worker, which waits for one with the two calls below. */
void jb_progress_hand(struct jb_progress *progress, uint32_t step);

/* These return UINT_MAX after a few microseconds, and once `stopped` is set, respectively. */
uint32_t jb_progress_spin_for_step(struct jb_progress *progress);
uint32_t jb_progress_sleep_for_step(struct jb_progress *progress, const atomic_uint *stopped);

#endif
