/* The times for which the whole process stood still in a run, as after Ctrl-Z. */
#ifndef JB_RUNTIME_CONTROL_SUSPENSIONS_H
#define JB_RUNTIME_CONTROL_SUSPENSIONS_H

#include "runtime/program/trace.h"

/* Start from {0}, and free `items`. */
struct jb_suspensions {
    struct jb_span *items; /* in the order of time */
    size_t count, capacity;
};

/* Returns false if memory runs out. */
bool jb_suspensions_add(struct jb_suspensions *suspensions, struct jb_span span);

/* These take NULL for none. */

/* The first that has not ended at `time`, or NULL. */
const struct jb_span *jb_suspension_after(const struct jb_suspensions *suspensions, double time);

/* The seconds between two times for which the process ran. */
double jb_running_seconds(const struct jb_suspensions *suspensions, double from, double to);

#endif
