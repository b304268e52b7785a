/*
 * Notices that the process was stopped and continued. The library may handle no signal, and SIGSTOP
 * cannot be caught anyway. But the kernel wakes every thread to stop it. So a sentinel thread that
 * blocks all signals and only sleeps uses CPU time at a stop, and never otherwise.
 */
#ifndef JB_RUNTIME_DISPATCH_STOP_DETECTOR_H
#define JB_RUNTIME_DISPATCH_STOP_DETECTOR_H

#include "runtime/program/trace.h"

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

/* One for a runtime. It must not move once it has started. */
struct jb_sentinel {
    pthread_t thread;
    clockid_t cpu_clock;
    atomic_uint must_end;
    bool has_started;
};

int jb_sentinel_start(struct jb_sentinel *sentinel);
void jb_sentinel_end(struct jb_sentinel *sentinel);

/* As of the latest look by the thread that supervises a run. */
struct jb_stop_detector {
    const struct jb_sentinel *sentinel;
    double sentinel_cpu_seconds;
    double own_cpu_seconds;
    double time;
};

struct jb_stop_detector jb_stop_detector_read(const struct jb_sentinel *sentinel);

/* How long to sleep, `seconds` into a run. A stop's start is known only to half that. */
double jb_stop_detector_period(double seconds);

/* Whether it is late enough for a stop to have happened. Makes no system call. */
bool jb_stop_is_possible(const struct jb_stop_detector *detector, double now);

/*
 * Looks again, after the thread has asked to sleep for `waited` seconds, if any. Returns true, with
 * the time for which it lasted, if there was a stop.
 */
bool jb_stop_detect(struct jb_stop_detector *detector, double waited, struct jb_span *stop);

#endif
