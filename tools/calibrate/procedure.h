/* Measures this host, and makes a machine of what it finds. */
#ifndef JB_TOOLS_CALIBRATE_PROCEDURE_H
#define JB_TOOLS_CALIBRATE_PROCEDURE_H

#include <joulebound/machine.h>
#include <stdatomic.h>

struct procedure {
    double seconds;                /* 0 for a minute, or as long as the meter needs */
    const char *meter;             /* NULL for auto */
    const atomic_int *interrupted; /* once it is set, the procedure soon fails */
    void (*show_progress)(double share, const char *stage);
    jb_log_fn log;
};

/* Fails as calibrate_host() would for want of hardware, permission or time; else gives the kind of
 * core. */
int calibration_is_possible(int *kind, const struct procedure *procedure);

/* The host's settings are back when this returns, whatever it returns. */
int calibrate_host(jb_machine **machine, const struct procedure *procedure);

#endif
