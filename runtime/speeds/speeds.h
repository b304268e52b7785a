/* The table of speeds in force, which can be replaced while workers read it without a lock. */
#ifndef JB_RUNTIME_SPEEDS_SPEEDS_H
#define JB_RUNTIME_SPEEDS_SPEEDS_H

#include <joulebound/plan.h>
#include <stdatomic.h>

/* The table has an entry for each segment of the plan; at first it is the plan's own. */
struct jb_speeds {
    _Atomic(const jb_segment *) table;
};

struct jb_pace {
    double speed;
    double mhz;
    double seconds;
    double gap; /* since the table's previous segment; within a stay, the time of the switch */
};

/* Forgets the table, at a time when nobody reads it. */
static inline void jb_speeds_reset(struct jb_speeds *speeds)
{
    atomic_store_explicit(&speeds->table, NULL, memory_order_relaxed);
}

/* Returns the table that was in force, if any, once no reader can still be using it. */
const jb_segment *jb_speeds_publish(struct jb_speeds *speeds, const jb_segment *table);

/*
 * A thread reads only between these two calls. Leave before going idle: a child of fork() would
 * inherit liburcu's record of a thread that it does not have.
 */
void jb_speeds_join(void);
void jb_speeds_leave(void);

struct jb_pace jb_speeds_read(const struct jb_speeds *speeds, uint32_t segment);

#endif
