/* One held policy: its frequency, and what went wrong with it. The caller serialises calls. */
#ifndef JB_RUNTIME_FREQUENCY_CLOCK_H
#define JB_RUNTIME_FREQUENCY_CLOCK_H

#include "runtime/frequency/protocol.h"

#include <stddef.h>

struct jb_clock_faults {
    char rival_governor[JB_WORD_SIZE]; /* that another program set */
    int write_error;                   /* the first errno value */
    uint32_t refused_khz;              /* the request that met it */
    uint32_t limited_khz;              /* a request outside the limits */
    unsigned samples;                  /* readings of the real frequency */
    unsigned misses;                   /* those that were far from the request */
    uint32_t missed_khz;               /* the latest such request... */
    uint64_t seen_khz;                 /* ...and its reading */
};

struct jb_clock {
    struct jb_policy policy;
    int fds[JB_POLICY_FDS];
    uint32_t khz;      /* the latest request; 0 before a run's first */
    double changed_at; /* when it was made */
    double sampled_at;
    struct jb_clock_faults faults;
};

void jb_clock_begin(struct jb_clock *clock);
void jb_clock_set(struct jb_clock *clock, uint32_t khz);

/* Now and then, compares the real frequency of a CPU that has been busy with the request. */
void jb_clock_sample(struct jb_clock *clock, int cpu, double busy_since);

/* The state between runs: the limits as found, and full speed allowed. */
void jb_clock_rest(struct jb_clock *clock);

/* Looks once more for a rival, and rests. */
void jb_clock_end(struct jb_clock *clock);

/* Writes one line and returns true if the run did not get what it asked for. */
bool jb_clock_describe_fault(const struct jb_clock *clock, char *text, size_t size);

/* In a forked child, `unlock` is false: the lock is shared with the parent. */
void jb_clock_close(struct jb_clock *clock, bool unlock);

#endif
