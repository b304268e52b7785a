/* The inside of a machine. */
#ifndef JB_SOLVER_MODEL_MACHINE_H
#define JB_SOLVER_MODEL_MACHINE_H

#include "solver/base/memory.h"

#include <joulebound/machine.h>

enum {
    JB_MAX_CORES = 100000000,
    JB_MAX_LEVELS = 4096
};

/* A meter's joules can be held against a budget only if the model describes this very host. */
enum jb_machine_origin {
    JB_MACHINE_OWN,     /* the user's options or file, or a calibration */
    JB_MACHINE_DEFAULT, /* the default power law */
    JB_MACHINE_BUILTIN  /* published figures of some other host */
};

struct jb_machine {
    const char *name;   /* or NULL */
    const char *source; /* or NULL */
    const char *meter;  /* or NULL */
    enum jb_machine_origin origin;
    int cores; /* 0 if not stated */
    double idle_watts;
    double switch_seconds;
    double delay_seconds;
    const int *cpus;    /* for each core, the CPU that was calibrated; or NULL, as in a copy */
    const int *domains; /* for each core, the lowest core that shares its clock; or NULL */
    jb_level *levels;   /* by rising speed, then falling watts; the last has speed 1 */
    size_t level_count; /* 0 under `power_law` */
    jb_power_law power_law;
    struct jb_estimator *estimator; /* of costs on this machine; borrowed; NULL in a copy */
    struct jb_arena arena;
};

/* A copy for `cores` cores, or for as many as the original with 0. */
int jb_machine_copy(jb_machine **copy, const jb_machine *machine, int cores);

/* Linear between the levels, and proportional beyond them. The first needs levels with MHz. */
double jb_machine_speed_at_mhz(const jb_machine *machine, double mhz);
double jb_machine_watts_at_speed(const jb_machine *machine, double speed);

int jb_machine_set_cpus(jb_machine *machine, const int *cpus, size_t count);

#endif
