#include "tools/calibrate/rig.h"

#include "runtime/clock.h"
#include "runtime/energy/measurement.h"
#include "runtime/frequency/domains.h"
#include "runtime/frequency/guard.h"
#include "solver/base/error.h"
#include "tools/calibrate/ladder.h"

#include <math.h>
#include <stdio.h>

enum phase {
    SETTLING,
    MEASURING,
    STOPPING
};

enum {
    STEPS_PER_SLICE = 512
};

static const double settling_share = 0.2;
static const double longest_nap = 0.1;

struct survey {
    struct rig *rig;
    struct jb_policy common; /* the first policy, within the limits of all */
    bool has_policy;
};

static void note_policy(const struct jb_guard_message *message, int fds[JB_POLICY_FDS], void *arg)
{
    (void)fds;
    struct survey *survey = arg;
    const struct jb_policy *policy = &message->policy;
    if (message->kind != JB_GUARD_POLICY)
        return;
    for (int core = 0; core < survey->rig->cores; core++)
        if (jb_policy_has_cpu(policy, survey->rig->topology.cores[core].cpu))
            survey->rig->policy_of[core] = jb_domain_of_cpu(policy->cpu);
    if (!survey->has_policy)
        survey->common = *policy;
    survey->has_policy = true;
    if (policy->min > survey->common.min)
        survey->common.min = policy->min;
    if (policy->max < survey->common.max)
        survey->common.max = policy->max;
}

static int make_outline(struct rig *rig, const struct jb_policy *policy)
{
    jb_level levels[MAX_RUNGS];
    rig->rung_count = choose_ladder(rig->ladder, policy);
    for (size_t i = 0; i < rig->rung_count; i++)
        levels[i] = (jb_level){.mhz = rig->ladder[i]};
    return jb_machine_new(&rig->outline,
                          &JB_MACHINE(.levels = levels, .level_count = rig->rung_count));
}

static int take_clocks(struct rig *rig)
{
    size_t count = (size_t)rig->cores;
    int *cpus = JB_ARRAY(&rig->arena, int, count);
    struct jb_cpufreq_core *cores = JB_ARRAY(&rig->arena, struct jb_cpufreq_core, count);
    if (!cpus || !cores)
        return jb_out_of_memory();
    for (size_t k = 0; k < count; k++) {
        const struct jb_core *core = &rig->topology.cores[k];
        cpus[k] = core->cpu;
        cores[k] = (struct jb_cpufreq_core){core->cpu, core->siblings, (size_t)core->sibling_count};
    }
    struct survey survey = {.rig = rig};
    int status = jb_cpufreq_open(&rig->cpufreq, cores, count);
    if (status == 0)
        status = jb_guard_survey(cpus, count, note_policy, &survey);
    return status ? status : make_outline(rig, &survey.common);
}

/* No clock is taken without a meter. */
static int take_hardware(struct rig *rig, const char *meter)
{
    int status = jb_meter_open(&rig->meter, meter);
    if (status == JB_ERROR_HARDWARE)
        return jb_fail(status, "cannot calibrate without a meter, so nothing was written: %s",
                       jb_last_error());
    if (status == 0 && (status = take_clocks(rig)) == JB_ERROR_HARDWARE)
        return jb_fail(status, "cannot calibrate without cpufreq, so nothing was written: %s",
                       jb_last_error());
    return status;
}

int rig_open(struct rig *rig, const char *meter, const atomic_int *interrupted)
{
    *rig = (struct rig){.interrupted = interrupted};
    int status = jb_topology_load(&rig->topology);
    if (status)
        return status;
    if (rig->topology.is_foreign)
        return jb_fail(JB_ERROR_HARDWARE, "cannot calibrate while hwloc describes another machine; "
                                          "unset HWLOC_XMLFILE and HWLOC_SYNTHETIC");
    rig->cores = rig->topology.core_count;
    rig->policy_of = JB_ARRAY(&rig->arena, int, (size_t)rig->cores);
    rig->mhz = JB_ARRAY(&rig->arena, double, (size_t)rig->cores);
    rig->rates = JB_ARRAY(&rig->arena, double, (size_t)rig->cores);
    status = rig->arena.failed ? jb_out_of_memory() : take_hardware(rig, meter);
    return status ? status : jb_pool_start(&rig->pool, &rig->topology, rig->cores);
}

int rig_close(struct rig *rig)
{
    jb_pool_stop(&rig->pool);
    int status = jb_cpufreq_close(rig->cpufreq);
    jb_meter_close(rig->meter);
    jb_machine_free(rig->outline);
    jb_topology_free(&rig->topology);
    jb_arena_free(&rig->arena);
    return status;
}

void rig_ask_all(struct rig *rig, double mhz)
{
    for (int core = 0; core < rig->cores; core++)
        rig->mhz[core] = mhz;
}

/* Independent chains keep several units busy, as ordinary code does. */
void work_slice(void)
{
    volatile uint64_t kept = 1; /* or the compiler would drop the work */
    uint64_t a = kept, b = a + 1, c = a + 2;
    double x = (double)a;
    for (int step = 0; step < STEPS_PER_SLICE; step++) {
        a = (a ^ (a >> 29)) * 6364136223846793005U + 1;
        b = (b ^ (b << 13)) + a;
        c = (c ^ (c >> 7)) + b;
        x += 1.0009765625;
    }
    kept = c + (uint64_t)x;
    (void)kept;
}

/* The thread's own time leaves out whatever else ran on its core. */
static double thread_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double work_through(const struct rig *rig, enum phase phase)
{
    double start = thread_seconds();
    uint64_t slices = 0;
    for (; atomic_load_explicit(&rig->phase, memory_order_relaxed) == (int)phase; slices++)
        work_slice();
    return slices > 0 ? (double)slices / (thread_seconds() - start) : (double)NAN;
}

static void work(void *arg, int core)
{
    struct rig *rig = arg;
    work_through(rig, SETTLING);
    rig->rates[core] = work_through(rig, MEASURING);
}

static void rest(const struct rig *rig, double seconds)
{
    double end = jb_now() + seconds;
    while (seconds > 0 && !*rig->interrupted) {
        nanosleep(&(struct timespec){.tv_nsec = lround(1e9 * fmin(seconds, longest_nap))}, NULL);
        seconds = end - jb_now();
    }
}

bool rig_sample(struct rig *rig, int busy, double seconds, double *watts)
{
    jb_cpufreq_begin(rig->cpufreq, rig->outline);
    for (int core = 0; core < rig->cores; core++)
        jb_cpufreq_set(rig->cpufreq, (size_t)core, 1, rig->mhz[core]);
    /* An idle core's frequency cannot be read, so it must not be held against its request. */
    for (int core = busy; core < rig->cores; core++)
        jb_cpufreq_release(rig->cpufreq, (size_t)core);
    rig->phase = SETTLING;
    if (busy > 0)
        jb_pool_give(&rig->pool, busy, work, rig);
    rest(rig, settling_share * seconds);

    struct jb_measurement measurement;
    rig->phase = MEASURING;
    jb_measurement_begin(&measurement, watts ? rig->meter : NULL);
    rest(rig, (1 - settling_share) * seconds);
    jb_measurement_end(&measurement);
    for (int core = 0; core < busy; core++)
        jb_cpufreq_release(rig->cpufreq, (size_t)core);
    rig->phase = STOPPING;
    if (busy > 0)
        jb_pool_wait(&rig->pool);
    jb_cpufreq_end(rig->cpufreq);

    if (watts)
        *watts = measurement.source ? measurement.joules / measurement.seconds : (double)NAN;
    const char *fault =
        measurement.failure[0] ? measurement.failure : jb_cpufreq_fault(rig->cpufreq);
    if (fault)
        snprintf(rig->fault, sizeof rig->fault, "%s", fault);
    return !fault;
}
