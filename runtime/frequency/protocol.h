/*
 * What the guard tells the library. The library starts
 *
 *     joulebound-guard JB_GUARD_PROTOCOL hold|survey|restore CPU... [+CPU...]
 *
 * with a packet socket as its standard input, and only listens. The guard answers with messages,
 * the last of which is DONE or FAILED. After `hold` is DONE, the guard waits until the socket is
 * shut down or its maker dies. Then it restores the settings, and answers DONE or FAILED again.
 * A CPU with a plus is held if it can be, and otherwise gets a NOTE.
 */
#ifndef JB_RUNTIME_FREQUENCY_PROTOCOL_H
#define JB_RUNTIME_FREQUENCY_PROTOCOL_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Change it with anything in this file. */
#define JB_GUARD_PROTOCOL "--protocol=2"

enum {
    JB_MAX_CPUS = 8192,
    JB_MAX_HOST_LEVELS = 512,
    JB_PSTATE_STEP_KHZ = 100000, /* of Intel's drivers, which list no levels */
    JB_WORD_SIZE = 32,
    JB_GUARD_TEXT_SIZE = 1024
};

enum jb_clock_method {
    JB_BY_USERSPACE, /* the `userspace` governor and scaling_setspeed */
    /* With scaling_min_freq at the top, the kernel lets scaling_max_freq win: one write pins it. */
    JB_BY_LIMITS
};

struct jb_limits {
    uint32_t min, max;
};

/* A set of CPUs that cpufreq sets together. Frequencies are in kHz. */
struct jb_policy {
    int id;  /* its lowest CPU, online or not */
    int cpu; /* the CPU through which its files are reached */
    uint8_t members[JB_MAX_CPUS / 8];
    enum jb_clock_method method;
    char driver[JB_WORD_SIZE];
    char governor[JB_WORD_SIZE]; /* once held, the one that the guard left in charge */
    uint32_t hardware_min, hardware_max;
    uint32_t min, max;                   /* what may be asked for, within every cap */
    struct jb_limits shown;              /* by scaling_min_freq and scaling_max_freq */
    struct jb_limits restored;           /* what to write there, to leave them as found */
    uint32_t turbo_above;                /* higher frequencies are not promised; 0 if unknown */
    uint32_t level_count;                /* 0 where any frequency may be asked for */
    uint32_t levels[JB_MAX_HOST_LEVELS]; /* rising */
};

/* The descriptors that come with a held policy. */
enum {
    JB_CONTROL_FD, /* scaling_setspeed or scaling_max_freq, with a write lock on it */
    JB_FLOOR_FD,   /* scaling_min_freq, under JB_BY_LIMITS only */
    JB_POLICY_FDS
};

/* Memory that the library and the guard share while policies are held. */
struct jb_guard_shared {
    atomic_bool has_written; /* the library, since the guard last gave the settings back */
    /* Counts up before and after the guard gives them back to a host that has stopped us. */
    atomic_uint give_back_events;
    struct jb_shared_limits {
        atomic_bool are_moved; /* else they are the administrator's, who may have changed them */
        _Atomic uint32_t min, max;
    } limits[JB_MAX_CPUS]; /* by policy: what to restore, under JB_BY_LIMITS */
};

enum jb_guard_message_kind {
    JB_GUARD_SHARED, /* comes first under `hold`, with a descriptor of a jb_guard_shared */
    JB_GUARD_POLICY, /* in a survey, `text` says why it cannot be held, or is empty */
    JB_GUARD_NOTE,   /* `text` is about a journal, or a CPU that is not held */
    JB_GUARD_DONE,
    JB_GUARD_FAILED /* `text` has the cause and the remedy */
};

struct jb_guard_message {
    enum jb_guard_message_kind kind;
    char text[JB_GUARD_TEXT_SIZE];
    struct jb_policy policy;
};

static inline bool jb_policy_is_intel_pstate(const struct jb_policy *policy)
{
    return strcmp(policy->driver, "intel_pstate") == 0 ||
           strcmp(policy->driver, "intel_cpufreq") == 0;
}

static inline bool jb_policy_has_cpu(const struct jb_policy *policy, int cpu)
{
    return cpu >= 0 && cpu < JB_MAX_CPUS && (policy->members[cpu / 8] & (1U << (cpu % 8)));
}

#endif
