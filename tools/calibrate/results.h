/* All that a calibration found, and what the user must be told of it. */
#ifndef JB_TOOLS_CALIBRATE_RESULTS_H
#define JB_TOOLS_CALIBRATE_RESULTS_H

#include "solver/base/error.h"
#include "tools/calibrate/fit.h"
#include "tools/calibrate/voltage.h"

struct results {
    struct fit fit;
    struct series lone_watts; /* with one core busy at the top, to test the model by */
    struct voltage_test voltage;
    bool shares_voltage;
    double switch_seconds, delay_seconds;
};

/* Logs a warning for each way in which the model is not the whole truth. */
void warn_of_doubts(const struct results *results, const struct rig *rig, jb_log_fn log);

void log_warning(jb_log_fn log, const char *format, ...) JB_PRINTF(2);

#endif
