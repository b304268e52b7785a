/*
 * Times very short steps by the processor's counter, which takes less than half as long to read as
 * the clock. The counter's rate is never needed: a run reads both at its two ends, and
 * interpolates.
 */
#ifndef JB_RUNTIME_DISPATCH_TICKS_H
#define JB_RUNTIME_DISPATCH_TICKS_H

#include "runtime/program/program.h"
#include "solver/base/numeric.h"

/* The clock and the counter at one instant. */
struct jb_tick_mark {
    double time;
    uint64_t ticks;
};

struct jb_tick_scale {
    double start;
    double end;
    double tick_seconds;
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

/* Whether the program has many steps that may be short, and all cores' counters are known to agree.
 */
bool jb_ticks_suit(const struct jb_program *program);

struct jb_tick_mark jb_tick_mark(void);

/* From `first` until now. */
struct jb_tick_scale jb_tick_scale_since(struct jb_tick_mark first);

/* Turns a span in ticks since the scale's first mark into times of jb_now(). */
static inline struct jb_span jb_span_of_ticks(struct jb_span ticks,
                                              const struct jb_tick_scale *scale)
{
    if (ticks.end == 0)
        return (struct jb_span){0};
    double start =
        jb_clamp(scale->start + ticks.start * scale->tick_seconds, scale->start, scale->end);
    return (struct jb_span){
        start, jb_clamp(scale->start + ticks.end * scale->tick_seconds, start, scale->end)};
}

#endif
