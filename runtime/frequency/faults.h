/* Why a clock may not have run as it was asked to, in words for a report. */
#ifndef JB_RUNTIME_FREQUENCY_FAULTS_H
#define JB_RUNTIME_FREQUENCY_FAULTS_H

#include "runtime/frequency/protocol.h"

#include <stddef.h>

/* Of one policy in one run. */
struct jb_clock_faults {
    char rival_governor[JB_WORD_SIZE]; /* that another program set */
    int write_error;                   /* the first errno value */
    uint32_t refused_khz;              /* the request that met it */
    uint32_t limited_khz;              /* a request outside the limits */
    unsigned samples;                  /* readings of the real frequency */
    unsigned misses;                   /* those that were far from the request */
    uint32_t missed_khz;               /* the latest such request... */
    uint64_t seen_khz;                 /* ...and its reading */
    uint64_t turbo_khz;                /* the latest reading under a request for turbo */
};

/* Whether most readings of the real frequency were far from the request. */
bool jb_clock_was_disobeyed(const struct jb_clock_faults *faults);

/* Only on x86 is scaling_cur_freq a measurement. */
bool jb_policy_shows_real_frequency(const struct jb_policy *policy);

/* Each writes one line and returns true if there is something to say. */

/* The clock did not get the frequencies that the plan asked for. */
bool jb_describe_clock_fault(char *text, size_t size, const struct jb_policy *policy,
                             const struct jb_clock_faults *faults);

/* The speed that was achieved cannot be seen. `top_khz` is what full speed asks for. */
bool jb_describe_unseen_speed(char *text, size_t size, const struct jb_policy *policy,
                              const struct jb_clock_faults *faults, uint32_t top_khz);

#endif
