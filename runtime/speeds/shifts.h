/*
 * The speeds that the controller gave each lane, and when. One thread adds to them, and workers
 * read them through liburcu without a lock. They are also the report's record.
 */
#ifndef JB_RUNTIME_CONTROL_SHIFTS_H
#define JB_RUNTIME_CONTROL_SHIFTS_H

#include "solver/base/memory.h"

#include <stdint.h>

struct jb_shifts;

/* What holds from some moment on. */
struct jb_setting {
    double speed; /* 0 while the clock changes; negative while the plan's own speeds hold */
    double until; /* INFINITY if nothing later is known yet */
};

/* Belongs to `arena`, but what is added to it must be cleared first. NULL if memory runs out. */
struct jb_shifts *jb_shifts_new(struct jb_arena *arena, uint32_t lane_count);
void jb_shifts_clear(struct jb_shifts *shifts);

/* The lane stands still from `time`, and has `speed` from `settled`. Times must not fall. */
int jb_shifts_add(struct jb_shifts *shifts, uint32_t lane, double time, double settled,
                  double speed);

/* For the thread that adds, and for any thread once no more are added. */
struct jb_setting jb_shifts_at(const struct jb_shifts *shifts, uint32_t lane, double time);

/*
 * For other threads, between the two calls below. Leave before going idle: a child of fork() would
 * inherit liburcu's record of a thread that it does not have.
 */
struct jb_setting jb_shifts_read(const struct jb_shifts *shifts, uint32_t lane, double time);
void jb_shifts_join(void);
void jb_shifts_leave(void);

#endif
