/*
 * Each lane's speeds over time: those that the controller chose, or those that were really set. One
 * thread at a time adds to a lane, and others read it through liburcu without a lock.
 */
#ifndef JB_RUNTIME_CONTROL_SHIFTS_H
#define JB_RUNTIME_CONTROL_SHIFTS_H

#include "solver/base/memory.h"

#include <stdint.h>

struct jb_shifts;

/* The lane stands still from `time`, and has `speed` from `settled`. */
struct jb_shift {
    double time;
    double settled;
    double speed;
    double mhz; /* if that frequency was set on the host; else 0 */
};

/* What holds from some moment on. */
struct jb_setting {
    double speed; /* 0 while the clock changes; negative while the plan's own speeds hold */
    double until; /* INFINITY if nothing later is known yet */
    double mhz;
};

/* Belongs to `arena`, but what is added to it must be cleared first. NULL if memory runs out. */
struct jb_shifts *jb_shifts_new(struct jb_arena *arena, uint32_t lane_count);
void jb_shifts_clear(struct jb_shifts *shifts);

/* Times must not fall. */
int jb_shifts_add(struct jb_shifts *shifts, uint32_t lane, struct jb_shift shift);

/* For the thread that adds, and for any thread once no more are added. */
struct jb_setting jb_shifts_at(const struct jb_shifts *shifts, uint32_t lane, double time);

/*
 * For other threads, between joining and leaving. Leave before going idle: a child of fork() would
 * inherit liburcu's record of a thread that it does not have.
 */
struct jb_setting jb_shifts_read(const struct jb_shifts *shifts, uint32_t lane, double time);
void jb_shifts_join(void);
void jb_shifts_join_as_guest(void); /* for a thread of the application */
void jb_shifts_leave(void);

#endif
