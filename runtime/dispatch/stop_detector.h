/*
 * Notices that the process was stopped and continued. The library may handle no signal, and SIGSTOP
 * cannot be caught anyway, so this goes by the traces that a stop leaves: the waiting thread wakes
 * late, it has gone to sleep once more than it asked to, and no thread has run meanwhile.
 */
#ifndef JB_RUNTIME_DISPATCH_STOP_DETECTOR_H
#define JB_RUNTIME_DISPATCH_STOP_DETECTOR_H

#include "runtime/dispatch/usage.h"
#include "runtime/program/trace.h"

/* As of the thread's latest look. */
struct jb_stop_detector {
    struct jb_usage thread;
    double process_cpu_seconds;
};

struct jb_stop_detector jb_stop_detector_read(void);

/* How long the thread may sleep, `seconds` into a run. A stop's start is known only to half that.
 */
double jb_stop_detector_period(double seconds);

/* Whether it is late enough for a stop to have happened. Makes no system call. */
bool jb_stop_is_possible(const struct jb_stop_detector *detector, double now);

/*
 * Looks again, after the thread has asked to sleep for `waited` seconds, if any, while `workers`
 * ran. Returns true, with the time for which it lasted, if there was a stop.
 */
bool jb_stop_detect(struct jb_stop_detector *detector, double waited, unsigned workers,
                    struct jb_span *stop);

#endif
