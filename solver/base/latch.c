#include "solver/base/latch.h"

#include "solver/base/futex.h"

enum {
    LOOKS = 256
};

static bool comes_free(struct jb_latch *latch)
{
    for (int look = 0; look < LOOKS; look++)
        if (!atomic_load(&latch->is_held))
            return true;
    return false;
}

/*
 * A release has no fence, so it may miss a wish that is made at the same instant. The second round
 * of looks nearly always sees such a release, and the time limit covers the rest. The limit is long
 * so that real-time waiters leave the core to a holder of lower priority.
 */
void jb_latch_await(struct jb_latch *latch)
{
    const double most_seconds = 0.02;
    if (comes_free(latch))
        return;
    atomic_store(&latch->is_wanted, 1);
    if (!comes_free(latch))
        jb_futex_wait_for(&latch->is_wanted, 1, most_seconds);
}

void jb_latch_wake(struct jb_latch *latch)
{
    jb_futex_announce(&latch->is_wanted, 0);
}
