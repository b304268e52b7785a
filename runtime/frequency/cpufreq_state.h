/* The inside of a jb_cpufreq: cpufreq.c takes the policies over, and requests.c sets them. */
#ifndef JB_RUNTIME_FREQUENCY_CPUFREQ_STATE_H
#define JB_RUNTIME_FREQUENCY_CPUFREQ_STATE_H

#include "runtime/frequency/clock.h"
#include "runtime/frequency/cpufreq.h"

#include <pthread.h>
#include <sys/types.h>

enum {
    JB_CLOCK_NOTE_SIZE = 512
};

/* A policy that the guard holds. With no worker on it, it shares a worker's clock. */
struct jb_held_policy {
    struct jb_clock clock;
    bool has_worker;
};

/* The frequency that one worker wants. */
struct jb_request {
    int cpu;
    struct jb_held_policy *held;
    pthread_mutex_t own_lock;
    struct jb_request *first; /* of the workers that share a clock; its lock serves them all */
    struct jb_request *next;
    _Atomic uint32_t khz;      /* 0 when released; changed under the lock */
    _Atomic double wanted_khz; /* before it was brought to a level */
    uint32_t recorded_khz;
    double busy_since;
};

struct jb_cpufreq {
    pid_t owner;
    int guard;
    struct jb_guard_shared *shared;
    struct jb_held_policy *held;
    size_t held_count, held_room;
    struct jb_request *requests;
    size_t request_count;
    struct jb_policy common;
    char unheld[JB_CLOCK_NOTE_SIZE];

    /* Of the run under way, or the latest. */
    const jb_machine *machine;
    bool by_mhz;
    struct jb_shifts *record; /* or NULL */
    size_t recorded_count;
    unsigned give_back_events;
    _Atomic bool is_overruled; /* a request lost to a neighbour's */
    _Atomic bool is_record_short;
    char fault[JB_CLOCK_NOTE_SIZE];
    char unseen[JB_CLOCK_NOTE_SIZE];
    struct jb_arena arena;
};

#endif
