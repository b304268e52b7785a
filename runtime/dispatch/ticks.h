/*
 * Times very short steps by the processor's counter, which takes less than half as long to read as
 * the clock. The counter's rate is never needed: a run reads both at its two ends, and
 * interpolates.
 */
#ifndef JB_RUNTIME_DISPATCH_TICKS_H
#define JB_RUNTIME_DISPATCH_TICKS_H

#include "runtime/program/program.h"

/* The clock and the counter at one instant. */
struct jb_tick_mark {
    double time;
    uint64_t ticks;
};

#ifdef __x86_64__
static inline uint64_t jb_ticks(void)
{
    return __builtin_ia32_rdtsc();
}

/* Not before earlier loads are done, such as the one that saw another lane's step end. */
static inline uint64_t jb_ticks_in_order(void)
{
    __builtin_ia32_lfence();
    return jb_ticks();
}
#else
/* Here the clock serves: jb_ticks_suit() is false. */
static inline uint64_t jb_ticks(void)
{
    return 0;
}

static inline uint64_t jb_ticks_in_order(void)
{
    return 0;
}
#endif

/* Whether the program has many short steps, and all cores' counters are known to agree. */
bool jb_ticks_suit(const struct jb_program *program);

struct jb_tick_mark jb_tick_mark(void);

/* Turns spans in ticks since `first` into times of jb_now(). Call it once all of them have ended.
 */
void jb_ticks_to_times(struct jb_span *spans, uint32_t count, struct jb_tick_mark first);

#endif
