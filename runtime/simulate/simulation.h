/* A run on virtual time, under the controller and the rebalancing of a real one. */
#ifndef JB_RUNTIME_SIMULATE_SIMULATION_H
#define JB_RUNTIME_SIMULATE_SIMULATION_H

#include "runtime/report/report.h"
#include "runtime/simulate/truth.h"

#include <joulebound/simulate.h>

/*
 * Fills in the report's spans, lanes, shifts and joules of steps. Returns JB_ERROR_MISSED if it
 * stopped for that reason.
 */
int jb_simulation_run(jb_report *report, const struct jb_truth *truth,
                      const jb_simulation_options *options);

#endif
