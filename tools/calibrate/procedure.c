#include "tools/calibrate/procedure.h"

#include "runtime/host/calibration.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"
#include "tools/calibrate/domains.h"
#include "tools/calibrate/latency.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>

enum {
    TEXT_SIZE = 1024
};

static const double sweep_share = 0.92; /* of the time; the rest is for latencies and domains */
static const double probe_seconds = 0.04;
static const double noisy_spread = 0.05;
static const double poor_prediction = 0.15;

struct calibration {
    const struct procedure *procedure;
    struct rig rig;
    struct samples samples;
    struct series lone_watts; /* with one core busy at the top, to test the model by */
    struct fit fit;
    double switch_seconds, delay_seconds;
};

static void JB_PRINTF(2) warn(const struct calibration *job, const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    job->procedure->log(JB_LOG_WARNING, text, NULL);
}

static void sample_watts(struct rig *rig, struct series *series, int busy, double mhz,
                         double seconds)
{
    double watts;
    rig_ask_all(rig, mhz);
    if (rig_sample(rig, busy, seconds, &watts))
        series_add(series, watts);
}

static void sample_rung(struct rig *rig, struct rung *rung, double seconds)
{
    size_t before = rung->watts.count;
    sample_watts(rig, &rung->watts, rig->cores, rung->mhz, seconds);
    size_t working = 0;
    for (int core = 0; core < rig->cores; core++)
        if (isfinite(rig->rates[core]))
            rig->rates[working++] = rig->rates[core];
    if (rung->watts.count > before)
        series_add(&rung->rates, median(rig->rates, working));
}

/* Rounds go up and down in turn, so that heat and other programs bear on all levels alike. */
static void sweep(struct calibration *job)
{
    struct rig *rig = &job->rig;
    size_t rungs = rig->rung_count, stops = rungs + 2, total = ROUNDS * stops;
    job->samples = (struct samples){.cores = rig->cores, .rung_count = rungs};
    for (size_t i = 0; i < rungs; i++)
        job->samples.rungs[i].mhz = rig->ladder[i];
    double seconds = sweep_share * job->procedure->seconds / (double)total;
    for (size_t done = 0; done < total && !*rig->interrupted; done++) {
        job->procedure->show_progress(sweep_share * (double)done / (double)total,
                                      "speed and power");
        size_t stop = done / stops % 2 ? stops - 1 - done % stops : done % stops;
        if (stop == 0)
            sample_watts(rig, &job->samples.idle_watts, 0, rig->ladder[0], seconds);
        else if (stop <= rungs)
            sample_rung(rig, &job->samples.rungs[stop - 1], seconds);
        else
            sample_watts(rig, &job->lone_watts, 1, rig->ladder[rungs - 1], seconds);
    }
}

static void probe_domain(int fast_core, bool *is_fast, void *arg)
{
    struct calibration *job = arg;
    struct rig *rig = &job->rig;
    const struct fit *fit = &job->fit;
    rig_ask_all(rig, fit->levels[0].mhz);
    rig->mhz[fast_core] = fit->levels[fit->level_count - 1].mhz;
    rig_sample(rig, rig->cores, probe_seconds, NULL); /* a shared clock shows as a fault */
    for (int core = 0; core < rig->cores; core++)
        is_fast[core] = rig->rates[core] > (fit->slow_rate + fit->top_rate) / 2;
}

static int measure(struct calibration *job)
{
    struct rig *rig = &job->rig;
    sweep(job);
    int status = fit_levels(&job->fit, &job->samples);
    if (status)
        return jb_fail(status, "calibration failed, so nothing was written: %s%s%s",
                       jb_last_error(), *rig->fault ? "; the last bad sample: " : "", rig->fault);
    job->procedure->show_progress(sweep_share, "switch time");
    if (job->fit.unsteady_count > 0)
        warn(job, "%zu of %zu frequencies are left out, for too few good samples: %s",
             job->fit.unsteady_count, rig->rung_count, rig->fault);
    job->switch_seconds = measure_switch(rig, &job->fit);
    job->procedure->show_progress((2 * sweep_share + 1) / 3, "delay between cores");
    job->delay_seconds = measure_delay(rig, &job->fit);
    job->procedure->show_progress((sweep_share + 2) / 3, "shared clocks");
    if (job->fit.speed_follows && job->fit.level_count > 1)
        status = join_domains(rig->policy_of, rig->cores, probe_domain, job);
    return status;
}

static void warn_of_doubts(const struct calibration *job)
{
    const struct fit *fit = &job->fit;
    if (!fit->speed_follows)
        warn(job, "speed did not follow the frequency, as in a virtual machine; each level's speed "
                  "is taken as its share of the top MHz, and is not measured");
    if (fit->redundant_count > 0)
        warn(job, "%zu frequencies are left out: with all cores busy, a lower one was as fast",
             fit->redundant_count);
    if (fit->spread > noisy_spread)
        warn(job,
             "power varied by %.0f%% between rounds; stop other programs, or use a longer "
             "--duration",
             100 * fit->spread);
    double predicted = fit->idle_watts + fit->levels[fit->level_count - 1].watts;
    double seen = series_median(job->lone_watts);
    if (fabs(seen - predicted) > poor_prediction * predicted)
        warn(job,
             "with one core busy at the top, the meter shows %.3g W and the model %.3g W; the "
             "model is best when most cores are busy",
             seen, predicted);
}

static void describe_source(char source[TEXT_SIZE], const struct calibration *job)
{
    char date[sizeof "yyyy-mm-dd"] = "";
    struct tm today;
    time_t now = time(NULL);
    if (gmtime_r(&now, &today))
        strftime(date, sizeof date, "%Y-%m-%d", &today);
    snprintf(source, TEXT_SIZE, "measured by joulebound calibrate on %s with %s, which covers %s%s",
             date, jb_meter_source(job->rig.meter), jb_meter_coverage(job->rig.meter),
             job->fit.speed_follows ? "" : "; speeds are shares of the top MHz, not measured");
}

static int build_machine(jb_machine **machine, struct calibration *job)
{
    struct rig *rig = &job->rig;
    int *cpus = JB_ARRAY(&rig->arena, int, (size_t)rig->cores);
    if (!cpus)
        return jb_out_of_memory();
    for (int core = 0; core < rig->cores; core++)
        cpus[core] = rig->topology.cores[core].cpu;
    struct jb_host_identity host = jb_host_identity();
    char name[TEXT_SIZE], source[TEXT_SIZE];
    snprintf(name, sizeof name, "%s%s%s", host.name, *host.processor ? ": " : "", host.processor);
    describe_source(source, job);
    const char *meter = job->procedure->meter;
    int status = jb_machine_new(
        machine, &JB_MACHINE(.name = name, .cores = rig->cores, .idle_watts = job->fit.idle_watts,
                             .levels = job->fit.levels, .level_count = job->fit.level_count,
                             .switch_seconds = job->switch_seconds, .domains = rig->policy_of,
                             .source = source, .delay_seconds = job->delay_seconds,
                             .meter = jb_meter_is_required(meter) ? meter : NULL));
    return status ? status : jb_machine_set_cpus(*machine, cpus, (size_t)rig->cores);
}

int calibration_is_possible(int *kind, const struct procedure *procedure)
{
    struct rig rig;
    int status = rig_open(&rig, procedure->meter, procedure->interrupted);
    *kind = rig.topology.kind;
    int closed = rig_close(&rig);
    return status ? status : closed;
}

int calibrate_host(jb_machine **machine, const struct procedure *procedure)
{
    *machine = NULL;
    struct calibration job = {.procedure = procedure};
    int status = rig_open(&job.rig, procedure->meter, procedure->interrupted);
    if (status == 0)
        status = measure(&job);
    if (*procedure->interrupted)
        status = jb_fail(JB_ERROR_SYSTEM, "calibration was interrupted, so nothing was written");
    if (status == 0) {
        warn_of_doubts(&job);
        status = build_machine(machine, &job);
    }
    /* What was measured is good all the same. */
    if (rig_close(&job.rig) != 0 && status == 0)
        warn(&job, "%s", jb_last_error());
    return status;
}
