#include "runtime/dispatch/progress.h"

#include "runtime/clock.h"

#include <limits.h>
#include <math.h>

enum {
    PAUSES_PER_LOOK = 8 /* each look takes the cache line from the writer */
};

static const double spin_seconds = 30e-6; /* about what it costs to sleep and be woken */
static const double first_nap_seconds = 1e-3;

void jb_progress_reset(struct jb_progress *progress, uint32_t first_step)
{
    atomic_store_explicit(&progress->handed, UINT_MAX, memory_order_relaxed);
    atomic_store_explicit(&progress->position, first_step, memory_order_relaxed);
    atomic_store_explicit(&progress->events, 0, memory_order_relaxed);
    progress->has_walked = false;
    progress->latest_ideal_end = 0;
    atomic_store_explicit(&progress->reached, 0, memory_order_relaxed);
    atomic_store_explicit(&progress->wanted, UINT_MAX, memory_order_relaxed);
}

/* A sleeper either sees the new alarm, and asks again after the reset, or is woken by it. */
void jb_progress_wake(struct jb_progress *progress)
{
    atomic_store(&progress->wanted, UINT_MAX);
    atomic_fetch_add(&progress->alarms, 1);
    jb_futex_wake(&progress->alarms);
}

uint32_t jb_progress_spin(struct jb_progress *progress, uint32_t step)
{
    double limit = jb_now() + spin_seconds;
    uint32_t reached;
    do {
        for (int k = 0; k < PAUSES_PER_LOOK; k++)
            jb_cpu_relax();
        reached = jb_progress_look(progress);
    } while (reached <= step && jb_now() < limit);
    return reached;
}

static void ask_for_alarm(struct jb_progress *progress, uint32_t step)
{
    unsigned wanted = atomic_load(&progress->wanted);
    while (wanted > step && !atomic_compare_exchange_weak(&progress->wanted, &wanted, step))
        continue;
}

/*
 * A writer whose store is still on its way can miss our request while we miss its store. So naps
 * are limited: that rare race costs one short nap, and a long wait costs a few wake-ups.
 */
uint32_t jb_progress_sleep(struct jb_progress *progress, uint32_t step, const atomic_uint *alerts,
                           unsigned mask)
{
    double nap = first_nap_seconds;
    unsigned asked_at = atomic_load(&progress->alarms);
    uint32_t reached;
    while ((reached = jb_progress_look(progress)) <= step) {
        /* An alarm cancels the request, and a new request opens the race again. */
        unsigned alarms = atomic_load(&progress->alarms);
        if (alarms != asked_at)
            nap = first_nap_seconds;
        asked_at = alarms;
        ask_for_alarm(progress, step);
        if (atomic_load(alerts) & mask)
            return 0;
        if (atomic_load(&progress->reached) <= step)
            jb_futex_wait(&progress->alarms, alarms, jb_now() + nap);
        nap *= 8;
    }
    return reached;
}

void jb_progress_hand(struct jb_progress *progress, uint32_t step)
{
    atomic_store(&progress->handed, step);
    if (atomic_load(&progress->is_asleep))
        jb_progress_wake(progress);
}

uint32_t jb_progress_spin_for_step(struct jb_progress *progress)
{
    double limit = jb_now() + spin_seconds;
    while (atomic_load_explicit(&progress->handed, memory_order_relaxed) == UINT_MAX &&
           jb_now() < limit)
        jb_cpu_relax();
    return atomic_exchange(&progress->handed, UINT_MAX);
}

uint32_t jb_progress_sleep_for_step(struct jb_progress *progress, const atomic_uint *stopped)
{
    atomic_store(&progress->is_asleep, true);
    for (;;) {
        unsigned alarms = atomic_load(&progress->alarms);
        uint32_t step = atomic_exchange(&progress->handed, UINT_MAX);
        if (step != UINT_MAX || atomic_load(stopped)) {
            atomic_store(&progress->is_asleep, false);
            return step;
        }
        jb_futex_wait(&progress->alarms, alarms, INFINITY);
    }
}
