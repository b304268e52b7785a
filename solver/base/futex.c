#include "solver/base/futex.h"

#include <limits.h>
#include <linux/futex.h>
#include <math.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <unistd.h>

static void sleep_on(atomic_uint *word, unsigned value, int operation, double time)
{
    /* The call takes two longs, whatever the width of the C library's time_t. */
    long limit[2] = {0};
    bool limited = time < (double)INT_MAX;
    if (limited) {
        limit[0] = (long)time;
        limit[1] = (long)((time - (double)limit[0]) * 1e9);
    }
    syscall(SYS_futex, word, operation, value, limited ? limit : NULL, NULL,
            FUTEX_BITSET_MATCH_ANY);
}

void jb_futex_wait(atomic_uint *word, unsigned value, double time)
{
    sleep_on(word, value, FUTEX_WAIT_BITSET_PRIVATE, time);
}

void jb_futex_wait_for(atomic_uint *word, unsigned value, double seconds)
{
    sleep_on(word, value, FUTEX_WAIT_PRIVATE, seconds);
}

void jb_futex_wake(atomic_uint *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

unsigned jb_futex_await_change(atomic_uint *word, unsigned value)
{
    unsigned found;
    while ((found = atomic_load_explicit(word, memory_order_acquire)) == value)
        jb_futex_wait(word, value, INFINITY);
    return found;
}

void jb_futex_announce(atomic_uint *word, unsigned value)
{
    atomic_store_explicit(word, value, memory_order_release);
    jb_futex_wake(word);
}
