#include "tools/calibrate/procedure.h"

#include "runtime/host/calibration.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"
#include "tools/calibrate/domains.h"
#include "tools/calibrate/latency.h"
#include "tools/calibrate/results.h"
#include "tools/calibrate/timetable.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum {
    TEXT_SIZE = 1024,
    WARM_UP_STEPS = 30 /* for the progress bar */
};

static const double default_seconds = 60;
static const double bearable_overrun = 5; /* seconds beyond what the user asked for */
static const double probe_seconds = 0.04;

struct calibration {
    const struct procedure *procedure;
    struct rig rig;
    struct demands demands;
    struct timetable timetable;
    double seconds_done; /* of the timetable's */
    struct samples samples;
    struct results results;
};

static double top_mhz(const struct rig *rig)
{
    return rig->ladder[rig->rung_count - 1];
}

/* A round samples the sleeping machine, each load, each rung and a lone core at the top. */
static size_t count_stops(const struct samples *samples)
{
    return 1 + samples->curve.load_count + samples->rung_count + 1;
}

static int prepare(struct calibration *job)
{
    const struct procedure *procedure = job->procedure;
    struct rig *rig = &job->rig;
    int status = rig_open(rig, procedure->meter, procedure->interrupted);
    if (status)
        return status;
    job->samples = (struct samples){
        .cores = rig->cores, .curve = choose_loads(rig->cores), .rung_count = rig->rung_count};
    for (size_t i = 0; i < rig->rung_count; i++)
        job->samples.rungs[i].mhz = rig->ladder[i];
    job->demands = (struct demands){.sample_count = ROUNDS * count_stops(&job->samples) +
                                                    VOLTAGE_SAMPLES + ROUNDS,
                                    .shortest_sample = rig_shortest_sample(rig),
                                    .has_turbo = top_mhz(rig) > rig->highest_plain_mhz};
    double asked = procedure->seconds, needed = seconds_for_meter(job->demands);
    job->timetable =
        make_timetable(job->demands, asked > 0 ? asked : fmax(default_seconds, needed));
    if (asked > 0 && job->timetable.seconds > asked + bearable_overrun)
        return jb_fail(JB_ERROR_INVALID,
                       "the %s meter is too slow for --duration %g: each of %zu samples needs "
                       "%.3g s; give --duration %.0f or more",
                       jb_meter_source(rig->meter), asked, job->demands.sample_count,
                       job->demands.shortest_sample, needed);
    return 0;
}

/* What is known before the first sample, while the user can still stop at no cost. */
static void warn_in_advance(const struct calibration *job)
{
    const struct procedure *procedure = job->procedure;
    const char *unheld = jb_cpufreq_unheld(job->rig.cpufreq);
    if (unheld)
        log_warning(procedure->log, "%s", unheld);
    if (procedure->seconds == 0 && job->timetable.seconds > default_seconds)
        log_warning(procedure->log, "the meter needs %.3g s for a sample, so this will take %.0f s",
                    job->demands.shortest_sample, job->timetable.seconds);
    double needed = seconds_to_settle(job->demands, job->timetable);
    if (needed > 0)
        log_warning(procedure->log,
                    "%.2g s of full load may be too short to see turbo settle at a power limit, "
                    "which would overstate the top level; give --duration %.0f or more",
                    job->timetable.warm_up_seconds, needed);
}

static void begin_step(struct calibration *job, const char *stage, double seconds)
{
    job->procedure->show_progress(job->seconds_done / job->timetable.seconds, stage);
    job->seconds_done += seconds;
}

static struct sample take_sample(struct calibration *job, const char *stage, int busy, double mhz)
{
    begin_step(job, stage, job->timetable.sample_seconds);
    rig_ask(&job->rig, busy, mhz);
    return rig_sample(&job->rig, job->timetable.sample_seconds);
}

static void add_to_rung(struct rung *rung, struct sample sample)
{
    series_add(&rung->watts, sample.watts);
    series_add(&rung->rates, sample.rate);
}

/* The load curve needs the same frequency throughout, but not the very one that was asked for. */
static void visit_stop(struct calibration *job, size_t stop)
{
    static const char stage[] = "speed and power";
    const struct rig *rig = &job->rig;
    struct load_curve *curve = &job->samples.curve;
    size_t first_rung = 1 + curve->load_count;
    if (stop == 0) {
        series_add(&curve->asleep_watts, take_sample(job, stage, 0, 0).watts);
    } else if (stop < first_rung) {
        struct load *load = &curve->loads[stop - 1];
        series_add(&load->watts, take_sample(job, stage, load->cores, rig->ladder[0]).watts);
    } else if (stop < first_rung + rig->rung_count) {
        struct rung *rung = &job->samples.rungs[stop - first_rung];
        struct sample sample = take_sample(job, stage, rig->cores, rung->mhz);
        if (sample.is_as_asked)
            add_to_rung(rung, sample);
    } else {
        series_add(&job->results.lone_watts, take_sample(job, stage, 1, top_mhz(rig)).watts);
    }
}

/* Rounds go up and down in turn, so that heat and other programs bear on all levels alike. */
static void sweep(struct calibration *job)
{
    size_t stops = count_stops(&job->samples);
    for (size_t done = 0; done < ROUNDS * stops && !*job->rig.interrupted; done++)
        visit_stop(job, done / stops % 2 ? stops - 1 - done % stops : done % stops);
}

/*
 * A power limit binds an average over tens of seconds, which the sweep keeps low. Here a frequency
 * below the request is the finding, not a fault.
 */
static void sustain_top(struct calibration *job)
{
    static const char stage[] = "sustained load";
    struct rig *rig = &job->rig;
    double step_seconds = job->timetable.warm_up_seconds / WARM_UP_STEPS;
    rig_ask(rig, rig->cores, top_mhz(rig));
    for (int step = 0; step < WARM_UP_STEPS && !*rig->interrupted; step++) {
        begin_step(job, stage, step_seconds);
        rig_run(rig, step_seconds);
    }
    for (int round = 0; round < ROUNDS && !*rig->interrupted; round++)
        add_to_rung(&job->samples.sustained, take_sample(job, stage, rig->cores, top_mhz(rig)));
}

static void probe_domain(int fast_core, bool *is_fast, void *arg)
{
    struct calibration *job = arg;
    struct rig *rig = &job->rig;
    const struct fit *fit = &job->results.fit;
    rig_ask(rig, rig->cores, fit->levels[0].mhz);
    rig->mhz[fast_core] = fit->levels[fit->level_count - 1].mhz;
    rig_run(rig, probe_seconds);
    for (int core = 0; core < rig->cores; core++)
        is_fast[core] = rig->efforts[core].rate > (fit->slow_rate + fit->top_rate) / 2;
}

/* Turbo depends on how many cores are busy, so the voltage is tested below it. */
static int find_domains(struct calibration *job)
{
    struct rig *rig = &job->rig;
    struct results *results = &job->results;
    double seconds = job->timetable.sample_seconds;
    begin_step(job, "shared clocks", 0);
    int status = 0;
    if (results->fit.speed_follows && results->fit.level_count > 1)
        status = join_domains(rig->domains, rig->cores, probe_domain, job);
    begin_step(job, "shared voltage", VOLTAGE_SAMPLES * seconds);
    results->shares_voltage =
        status == 0 &&
        choose_voltage_test(&results->voltage, &results->fit, rig->highest_plain_mhz) &&
        join_by_voltage(rig, &results->voltage, seconds);
    return status;
}

static int fit_samples(struct calibration *job)
{
    const char *fault = job->rig.fault;
    int status = fit_levels(&job->results.fit, &job->samples);
    if (status)
        return jb_fail(status, "calibration failed, so nothing was written: %s%s%s",
                       jb_last_error(), *fault ? "; the last bad sample: " : "", fault);
    return 0;
}

/* The sustained load comes last, since the probes go by the rates of a cool processor. */
static int measure(struct calibration *job)
{
    struct rig *rig = &job->rig;
    struct results *results = &job->results;
    warn_in_advance(job);
    sweep(job);
    int status = fit_samples(job);
    if (status)
        return status;
    if (results->fit.unsteady_count > 0)
        log_warning(job->procedure->log,
                    "%zu of %zu frequencies are left out, for too few good samples: %s",
                    results->fit.unsteady_count, rig->rung_count, rig->fault);
    begin_step(job, "switch time", 0);
    results->switch_seconds = measure_switch(rig, &results->fit);
    begin_step(job, "delay between cores", 0);
    results->delay_seconds = measure_delay(rig, &results->fit);
    status = find_domains(job);
    if (status)
        return status;
    sustain_top(job);
    if (!series_is_usable(job->samples.sustained.watts) && !*rig->interrupted)
        log_warning(job->procedure->log, "the top level was not measured as sustained: %s",
                    rig->fault);
    return fit_samples(job);
}

static void describe_source(char source[TEXT_SIZE], const struct calibration *job)
{
    char date[sizeof "yyyy-mm-dd"] = "";
    struct tm today;
    time_t now = time(NULL);
    if (gmtime_r(&now, &today))
        strftime(date, sizeof date, "%Y-%m-%d", &today);
    snprintf(
        source, TEXT_SIZE, "measured by joulebound calibrate on %s with %s, which covers %s%s%s",
        date, jb_meter_source(job->rig.meter), jb_meter_coverage(job->rig.meter),
        job->results.fit.speed_follows ? "" : "; speeds are shares of the top MHz, not measured",
        job->results.shares_voltage ? "; the domains share a voltage" : "");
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
    const struct results *results = &job->results;
    int status = jb_machine_new(
        machine,
        &JB_MACHINE(.name = name, .cores = rig->cores, .idle_watts = results->fit.baseline.watts,
                    .levels = results->fit.levels, .level_count = results->fit.level_count,
                    .switch_seconds = results->switch_seconds, .domains = rig->domains,
                    .source = source, .delay_seconds = results->delay_seconds,
                    .meter = jb_meter_is_required(meter) ? meter : NULL));
    return status ? status : jb_machine_set_cpus(*machine, cpus, (size_t)rig->cores);
}

int calibration_is_possible(int *kind, const struct procedure *procedure)
{
    struct calibration job = {.procedure = procedure};
    int status = prepare(&job);
    *kind = job.rig.topology.kind;
    int closed = rig_close(&job.rig);
    return status ? status : closed;
}

int calibrate_host(jb_machine **machine, const struct procedure *procedure)
{
    *machine = NULL;
    struct calibration job = {.procedure = procedure};
    int status = prepare(&job);
    if (status == 0)
        status = measure(&job);
    if (*procedure->interrupted)
        status = jb_fail(JB_ERROR_SYSTEM, "calibration was interrupted, so nothing was written");
    if (status == 0) {
        warn_of_doubts(&job.results, &job.rig, procedure->log);
        status = build_machine(machine, &job);
    }
    /* What was measured is good all the same. */
    if (rig_close(&job.rig) != 0 && status == 0)
        log_warning(procedure->log, "%s", jb_last_error());
    return status;
}
