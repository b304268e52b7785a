/* One held policy and its frequency. The caller serialises calls. */
#ifndef JB_RUNTIME_FREQUENCY_CLOCK_H
#define JB_RUNTIME_FREQUENCY_CLOCK_H

#include "runtime/frequency/faults.h"

/* On x86 scaling_cur_freq is an average over the last timer tick, which lasts up to 10 ms. */
static const double jb_clock_settle_seconds = 0.025;

struct jb_clock {
    struct jb_policy policy;
    int fds[JB_POLICY_FDS];
    struct jb_guard_shared *shared;
    unsigned give_back_events; /* the guard's count, when the settings were last ours */
    bool is_in_run;
    uint32_t asked_khz; /* the latest request; 0 before a run's first */
    uint32_t khz;       /* the latest that the kernel accepted, within the limits */
    double changed_at;
    double sampled_at;
    struct jb_limits window; /* the range of `khz` since `window_start`; 0 before any request */
    double window_start;
    struct jb_clock_faults faults;
};

/* Takes up the limits as they are now. */
void jb_clock_begin(struct jb_clock *clock);

/* Sets the nearest frequency within the limits that is not below `khz`. */
void jb_clock_set(struct jb_clock *clock, uint32_t khz);

/* Takes the settings again if the guard gave them back while the process was stopped. */
void jb_clock_resume(struct jb_clock *clock);

/* Now and then, compares a busy CPU's real frequency with the request, and rereads the limits. */
void jb_clock_sample(struct jb_clock *clock, int cpu, double busy_since);

/* The state between runs: the limits as found, and full speed allowed. */
void jb_clock_rest(struct jb_clock *clock);

/* Looks once more for a rival, and rests. */
void jb_clock_end(struct jb_clock *clock);

/* In a forked child, `unlock` is false: the lock is shared with the parent. */
void jb_clock_close(struct jb_clock *clock, bool unlock);

#endif
