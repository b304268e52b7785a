/* The inside of a runtime. */
#ifndef JB_RUNTIME_RUNTIME_H
#define JB_RUNTIME_RUNTIME_H

#include "runtime/calls/queue.h"
#include "runtime/costs/lesson.h"
#include "runtime/dispatch/progress.h"
#include "runtime/dispatch/stop_detector.h"
#include "runtime/energy/meter.h"
#include "runtime/program/cache.h"
#include "runtime/report/report.h"
#include "runtime/speeds/pacer.h"
#include "runtime/workers/hooks.h"
#include "runtime/workers/pool.h"

#include <joulebound/runtime.h>
#include <sys/types.h>

enum {
    JB_MAX_SHARING_WORKERS = 4096 /* with `oversubscribe` */
};

struct jb_runtime {
    pid_t process; /* that has the threads */
    jb_machine *machine;
    jb_dvfs dvfs;
    jb_log_fn log;
    void *log_arg;
    struct jb_topology topology;
    struct jb_cpufreq *cpufreq; /* under cpufreq, as is the pacer */
    struct jb_pacer *pacer;
    struct jb_sentinel sentinel;
    char unheld[JB_REPORT_NOTE_SIZE]; /* why a CPU on a worker's clock is not held, or "" */
    struct jb_meter *meter;           /* or NULL */
    jb_costs *costs;
    struct jb_hooks hooks;
    atomic_bool warned_of_joules;
    atomic_bool warned_of_costs;
    atomic_bool warned_of_freeing;

    struct jb_queue queue; /* whoever has the turn owns what follows */
    struct jb_pool pool;
    struct jb_progress *progress; /* by worker */
    struct jb_program_cache cache;
    struct jb_timetable timetable;
    bool told_of_shares;
};

/* Fills in the topology, the machine, the pool and its progress. */
int jb_runtime_staff(jb_runtime *runtime, const jb_runtime_options *options);

/* Starts a save, and does not wait for it. The first failure is logged by the next call. */
void jb_runtime_save_costs(jb_runtime *runtime);

void jb_runtime_log(const jb_runtime *runtime, jb_log_level level, const char *format, ...)
    JB_PRINTF(3);

#endif
