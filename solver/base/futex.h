/* Sleeping on a word of memory. A wait may end for no reason, so callers loop. */
#ifndef JB_SOLVER_BASE_FUTEX_H
#define JB_SOLVER_BASE_FUTEX_H

#include <stdatomic.h>

enum {
    JB_CACHE_LINE = 128 /* two lines on x86, which fetches them in pairs */
};

/* Sleeps if `word` holds `value`, until woken or until jb_now() reaches `time`, maybe INFINITY. */
void jb_futex_wait(atomic_uint *word, unsigned value, double time);
void jb_futex_wait_for(atomic_uint *word, unsigned value, double seconds);
void jb_futex_wake(atomic_uint *word);

/* Returns the word's next value, and sees all that its writer did before. */
unsigned jb_futex_await_change(atomic_uint *word, unsigned value);
void jb_futex_announce(atomic_uint *word, unsigned value);

static inline void jb_cpu_relax(void)
{
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

#endif
