/* Runs on virtual time. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_SIMULATE_H
#define JOULEBOUND_SIMULATE_H

#include <joulebound/runtime.h>

typedef struct jb_simulation_options {
    size_t struct_size JB_ZERO;
    /* The true costs and delays, for tasks of the same names; default: the plan's estimates. */
    const jb_graph *actual JB_ZERO;
    /* The true power, which the simulated meter counts; default: the plan's machine. */
    const jb_machine *actual_machine JB_ZERO;
    jb_on_miss on_miss JB_ZERO;
    bool open_loop JB_ZERO;      /* keep the planned speeds, whatever the run spends */
    bool no_rebalancing JB_ZERO; /* keep every task on its planned core */
    bool reserved[2] JB_ZERO;    /* must be 0 */
} jb_simulation_options;
#define JB_SIMULATION(...) JB_OPTIONS(jb_simulation_options, __VA_ARGS__)
JB_ADDRESSABLE(jb_simulation_options)

/*
 * Plays `plan` through for any number of cores, under the controller and the rebalancing of a real
 * run, which see only starts, finishes, the clock and the meter. No task is called, and every
 * figure is modelled. `options` may be NULL. `*report` is set after JB_ERROR_MISSED too.
 */
JB_API int jb_simulate(const jb_plan *plan, const jb_simulation_options *options,
                       jb_report **report);

#endif
