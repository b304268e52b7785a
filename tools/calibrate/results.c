#include "tools/calibrate/results.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

enum {
    WARNING_SIZE = 1024
};

static const double noisy_spread = 0.05;
static const double noisy_baseline = 0.1; /* of the power with all cores at the lowest level */
static const double poor_prediction = 0.15;
static const double least_cpu_share = 0.95;

void log_warning(jb_log_fn log, const char *format, ...)
{
    char text[WARNING_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    log(JB_LOG_WARNING, text, NULL);
}

static void warn_of_levels(const struct fit *fit, const struct rig *rig, jb_log_fn log)
{
    if (!fit->speed_follows)
        log_warning(log, "speed did not follow the frequency, as in a virtual machine; each "
                         "level's speed is taken as its share of the top MHz, and is not measured");
    if (fit->throttling > 0)
        log_warning(log,
                    "under lasting load the top speed fell by %.0f%%, as at a power or thermal "
                    "limit; the model has what is sustained, so short runs may beat it",
                    100 * fit->throttling);
    if (fit->redundant_count > 0)
        log_warning(log,
                    "%zu of %zu frequencies are left out: with all cores busy, a lower one was as "
                    "fast",
                    fit->redundant_count, rig->rung_count);
}

static void warn_of_noise(const struct fit *fit, const struct rig *rig, jb_log_fn log)
{
    if (rig->cpu_seconds < least_cpu_share * rig->busy_seconds)
        log_warning(log,
                    "other programs or a CPU quota took %.0f%% of the cores' time, so the watts "
                    "may be wrong; calibrate again without them",
                    100 * (1 - rig->cpu_seconds / rig->busy_seconds));
    if (fit->spread > noisy_spread)
        log_warning(log,
                    "power varied by %.0f%% between rounds; stop other programs, or use a longer "
                    "--duration",
                    100 * fit->spread);
}

static void warn_of_baseline(const struct results *results, int cores, jb_log_fn log)
{
    const struct fit *fit = &results->fit;
    struct baseline baseline = fit->baseline;
    if (!baseline.is_intercept)
        log_warning(log,
                    "%s, so idle_watts is the sleeping machine's draw, and the levels' watts "
                    "include the cost of waking it",
                    cores == 1 ? "one core gives no intercept over busy cores"
                               : "too few samples were good for an intercept over busy cores");
    else if (baseline.error > noisy_baseline * (baseline.watts + cores * fit->levels[0].watts))
        log_warning(log,
                    "idle_watts is %.3g W give or take %.2g W; the model is best when most cores "
                    "are busy",
                    baseline.watts, baseline.error);
    double predicted = baseline.watts + fit->levels[fit->level_count - 1].watts;
    double seen = series_median(results->lone_watts);
    if (fabs(seen - predicted) > poor_prediction * predicted)
        log_warning(log,
                    "with one core busy at the top, the meter shows %.3g W and the model %.3g W; "
                    "the model is best when most cores are busy",
                    seen, predicted);
}

void warn_of_doubts(const struct results *results, const struct rig *rig, jb_log_fn log)
{
    const struct voltage_test *voltage = &results->voltage;
    warn_of_levels(&results->fit, rig, log);
    warn_of_noise(&results->fit, rig, log);
    warn_of_baseline(results, rig->cores, log);
    if (results->shares_voltage)
        log_warning(log,
                    "the cores share a voltage: one at %g MHz draws %.3g W, but %.3g W beside one "
                    "at %g MHz; each package is made one domain, so that plans slow its cores "
                    "together",
                    voltage->slow.mhz, voltage->slow.watts, series_median(voltage->watts),
                    voltage->fast.mhz);
}
