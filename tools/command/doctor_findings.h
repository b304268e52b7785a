/* What `doctor` learns about this host. Nothing here changes a setting. */
#ifndef JB_TOOLS_COMMAND_DOCTOR_FINDINGS_H
#define JB_TOOLS_COMMAND_DOCTOR_FINDINGS_H

#include "runtime/frequency/protocol.h"
#include "runtime/staffing.h"
#include "runtime/topology/topology.h"
#include "tools/command/doctor_limits.h"

struct policy_finding {
    struct jb_policy policy;
    const char *problem; /* or NULL */
    int cores;           /* of the workers, that share its clock */
    struct limit_finding cap, floor;
};

struct findings {
    struct jb_topology topology;
    struct jb_worker_count count; /* of a default runtime */
    const char *offline_cpus;     /* the kernel's list, or NULL */

    struct policy_finding *policies;
    size_t policy_count;
    struct jb_policy common;       /* see jb_policy_intersect() */
    const char *unseen_speed;      /* why the achieved speed cannot be seen, or NULL */
    double switch_seconds;         /* the driver's claim, or 0 */
    const char *frequency_problem; /* the first; NULL if control works */
    const char **repairs;          /* a sentence for each journal that awaits `restore` */
    size_t repair_count;

    const char *meter_source; /* NULL where there is none */
    const char *meter_coverage;
    const char *model_file; /* NULL without a calibration */
    const char *model_problem;

    const char *meter_problem; /* NULL if the meter works */
    double watts;              /* measured over a moment; NAN if not */
    const char *meter_doubt;   /* why not, or NULL */
    double shortest_seconds;   /* that the meter resolves; 0 where there is none */
    bool meter_is_slow;

    struct jb_arena arena;
};

/* Free the result even if this fails. */
int findings_gather(struct findings *findings);
void findings_free(struct findings *findings);

#endif
