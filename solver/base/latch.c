#include "solver/base/latch.h"

#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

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
    const struct timespec limit = {.tv_nsec = 20000000};
    if (comes_free(latch))
        return;
    atomic_store(&latch->is_wanted, 1);
    if (!comes_free(latch))
        syscall(SYS_futex, &latch->is_wanted, FUTEX_WAIT_PRIVATE, 1, &limit, NULL, 0);
}

void jb_latch_wake(struct jb_latch *latch)
{
    atomic_store(&latch->is_wanted, 0);
    syscall(SYS_futex, &latch->is_wanted, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}
