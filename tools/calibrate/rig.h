/* The cores, clocks and meter under calibration. */
#ifndef JB_TOOLS_CALIBRATE_RIG_H
#define JB_TOOLS_CALIBRATE_RIG_H

#include "runtime/energy/meter.h"
#include "runtime/frequency/cpufreq.h"
#include "runtime/workers/pool.h"
#include "tools/calibrate/fit.h"

enum {
    RIG_FAULT_SIZE = 512
};

struct rig {
    struct jb_topology topology;
    struct jb_pool pool;
    struct jb_cpufreq *cpufreq;
    struct jb_meter *meter;
    int cores;
    int *policy_of; /* by core: a number that is equal within a cpufreq policy */
    double ladder[MAX_RUNGS];
    size_t rung_count;
    jb_machine *outline; /* has the ladder's MHz, so that cpufreq takes them as they are */

    double *mhz;                /* by core: what the next sample asks for */
    double *rates;              /* by core: slices of work per second in the last sample */
    char fault[RIG_FAULT_SIZE]; /* why the latest bad sample was bad */
    atomic_int phase;
    const atomic_int *interrupted;
    struct jb_arena arena;
};

/* Close the rig after a failure too. Samples end early once `*interrupted` is set. */
int rig_open(struct rig *rig, const char *meter, const atomic_int *interrupted);

/* Returns once the host's settings are back, or with an error if they are not. */
int rig_close(struct rig *rig);

void rig_ask_all(struct rig *rig, double mhz);

/*
 * Keeps the first `busy` cores at work for `seconds`, and measures all but the start of that time.
 * `watts` may be NULL. Returns false, with `fault` set, if the sample cannot be trusted.
 */
bool rig_sample(struct rig *rig, int busy, double seconds, double *watts);

/* About a microsecond of arithmetic that needs no memory. */
void work_slice(void);

#endif
