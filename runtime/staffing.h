/* How many workers a runtime gets, for the runtime itself and for `joulebound doctor`. */
#ifndef JB_RUNTIME_STAFFING_H
#define JB_RUNTIME_STAFFING_H

#include <joulebound/runtime.h>

struct jb_worker_count {
    int workers;
    int wanted;   /* without the quota: the options' cores, else the machine's or the usable ones */
    double quota; /* the cgroup's, in CPUs; INFINITY if there is none */
};

/* `usable` counts physical cores. Starts nothing and logs nothing. */
int jb_count_workers(struct jb_worker_count *count, const jb_runtime_options *options, int usable);

#endif
