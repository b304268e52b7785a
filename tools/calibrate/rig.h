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

/* What one core did in a sample. */
struct effort {
    double rate; /* slices of work per second of CPU time; NAN if it slept */
    double cpu_seconds, seconds;
};

struct sample {
    double watts;     /* NAN if the meter failed */
    double rate;      /* the median of the busy cores' */
    bool is_as_asked; /* no core was seen at another frequency */
};

struct rig {
    struct jb_topology topology;
    struct jb_pool pool;
    struct jb_cpufreq *cpufreq;
    struct jb_meter *meter;
    int cores;
    int *domains; /* by core: a number that is equal among cores that must run at one level */
    double ladder[MAX_RUNGS];
    size_t rung_count;
    double highest_plain_mhz; /* rungs above it are turbo */
    jb_machine *outline;      /* has the ladder's MHz, so that cpufreq takes them as they are */

    double *mhz;                      /* by core: what the next sample asks for; 0 for sleep */
    struct effort *efforts;           /* by core, in the last sample */
    double *rates;                    /* room for those of the busy cores */
    double cpu_seconds, busy_seconds; /* the efforts' totals over all samples */
    char fault[RIG_FAULT_SIZE];       /* why the latest bad sample was bad */
    atomic_int phase;
    const atomic_int *interrupted;
    struct jb_arena arena;
};

/* Close the rig after a failure too. Samples end early once `*interrupted` is set. */
int rig_open(struct rig *rig, const char *meter, const atomic_int *interrupted);

/* Returns once the host's settings are back, or with an error if they are not. */
int rig_close(struct rig *rig);

/* In the next samples the first `busy` cores work at `mhz`, and the others sleep. */
void rig_ask(struct rig *rig, int busy, double mhz);

/* The least `seconds` of a sample that the meter can resolve. */
double rig_shortest_sample(const struct rig *rig);

/* Runs the cores as asked, and measures all but the start of that time. Bad samples set `fault`. */
struct sample rig_sample(struct rig *rig, double seconds);

/* The same for the efforts alone, so it may be short. */
void rig_run(struct rig *rig, double seconds);

/* About a microsecond of arithmetic that needs no memory. */
void work_slice(void);

#endif
