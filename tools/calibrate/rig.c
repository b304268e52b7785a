#include "tools/calibrate/rig.h"

#include "runtime/clock.h"
#include "runtime/energy/measurement.h"
#include "runtime/frequency/domains.h"
#include "runtime/host/peers.h"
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
    STEPS_PER_SLICE = 512,
    SLICES_PER_BATCH = 128
};

static const double settling_share = 0.2;
static const double longest_nap = 0.1;

static int make_outline(struct rig *rig, const struct jb_policy *policy)
{
    jb_level levels[MAX_RUNGS];
    rig->rung_count = choose_ladder(rig->ladder, policy);
    for (size_t i = 0; i < rig->rung_count; i++)
        levels[i] = (jb_level){.mhz = rig->ladder[i]};
    rig->highest_plain_mhz = policy->turbo_above ? policy->turbo_above / 1e3 : (double)INFINITY;
    return jb_machine_new(&rig->outline,
                          &JB_MACHINE(.levels = levels, .level_count = rig->rung_count));
}

static bool has_worker(const struct rig *rig, int cpu)
{
    for (int core = 0; core < rig->cores; core++)
        if (rig->topology.cores[core].cpu == cpu)
            return true;
    return false;
}

/* Workers that an earlier calibration joined would be set together, and so stay joined. */
static int separate_workers(struct jb_peers *peers, const struct rig *rig)
{
    for (struct jb_cpufreq_core *core = peers->cores; core < peers->cores + rig->cores; core++) {
        int *spare = JB_ARRAY(&peers->arena, int, core->sibling_count);
        if (!spare)
            return jb_out_of_memory();
        size_t count = 0;
        for (size_t i = 0; i < core->sibling_count; i++)
            if (!has_worker(rig, core->siblings[i]))
                spare[count++] = core->siblings[i];
        *core = (struct jb_cpufreq_core){core->cpu, spare, count};
    }
    return 0;
}

static int take_clocks(struct rig *rig)
{
    for (int core = 0; core < rig->cores; core++)
        rig->domains[core] = jb_domain_of_cpu(rig->topology.cores[core].cpu);
    struct jb_peers peers;
    int status = jb_peers_find(&peers, &rig->topology, rig->cores, NULL);
    if (status == 0)
        status = separate_workers(&peers, rig);
    if (status == 0)
        status = jb_cpufreq_open(&rig->cpufreq, peers.cores, (size_t)rig->cores);
    jb_arena_free(&peers.arena);
    return status ? status : make_outline(rig, jb_cpufreq_common_policy(rig->cpufreq));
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
    rig->domains = JB_ARRAY(&rig->arena, int, (size_t)rig->cores);
    rig->mhz = JB_ARRAY(&rig->arena, double, (size_t)rig->cores);
    rig->efforts = JB_ARRAY(&rig->arena, struct effort, (size_t)rig->cores);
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

void rig_ask(struct rig *rig, int busy, double mhz)
{
    for (int core = 0; core < rig->cores; core++)
        rig->mhz[core] = core < busy ? mhz : 0;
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
    return jb_seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

static struct effort work_through(const struct rig *rig, enum phase phase)
{
    double first = thread_seconds(), start = jb_now(), end;
    uint64_t slices = 0;
    do {
        for (int slice = 0; slice < SLICES_PER_BATCH; slice++, slices++)
            work_slice();
        end = jb_now();
    } while (atomic_load_explicit(&rig->phase, memory_order_relaxed) == (int)phase);
    double cpu_seconds = thread_seconds() - first;
    return (struct effort){(double)slices / cpu_seconds, cpu_seconds, end - start};
}

static void work(void *arg, int core)
{
    struct rig *rig = arg;
    rig->efforts[core] = (struct effort){.rate = (double)NAN};
    if (rig->mhz[core] == 0)
        return;
    work_through(rig, SETTLING);
    rig->efforts[core] = work_through(rig, MEASURING);
}

static void rest(const struct rig *rig, double seconds)
{
    double end = jb_now() + seconds;
    while (seconds > 0 && !*rig->interrupted) {
        nanosleep(&(struct timespec){.tv_nsec = lround(1e9 * fmin(seconds, longest_nap))}, NULL);
        seconds = end - jb_now();
    }
}

static void start_load(struct rig *rig)
{
    jb_cpufreq_begin(rig->cpufreq, rig->outline);
    /* A sleeping core goes low, and is released: its frequency cannot be held against a request. */
    for (size_t core = 0; core < (size_t)rig->cores; core++) {
        if (rig->mhz[core] == 0) {
            jb_cpufreq_set(rig->cpufreq, core, 1, rig->ladder[0]);
            jb_cpufreq_release(rig->cpufreq, core);
        }
    }
    for (size_t core = 0; core < (size_t)rig->cores; core++)
        if (rig->mhz[core] > 0)
            jb_cpufreq_set(rig->cpufreq, core, 1, rig->mhz[core]);
    rig->phase = SETTLING;
    jb_pool_give(&rig->pool, rig->cores, work, rig);
}

static void stop_load(struct rig *rig)
{
    for (size_t core = 0; core < (size_t)rig->cores; core++)
        jb_cpufreq_release(rig->cpufreq, core);
    rig->phase = STOPPING;
    jb_pool_wait(&rig->pool);
    jb_cpufreq_end(rig->cpufreq);
}

static struct jb_measurement run_load(struct rig *rig, struct jb_meter *meter,
                                      double settling_seconds, double seconds)
{
    struct jb_measurement measurement;
    start_load(rig);
    rest(rig, settling_seconds);
    rig->phase = MEASURING;
    jb_measurement_begin(&measurement, meter);
    rest(rig, seconds - settling_seconds);
    jb_measurement_end(&measurement);
    stop_load(rig);
    return measurement;
}

void rig_run(struct rig *rig, double seconds)
{
    run_load(rig, NULL, settling_share * seconds, seconds);
}

double rig_shortest_sample(const struct rig *rig)
{
    double seconds = jb_meter_shortest_seconds(rig->meter);
    return fmax(seconds / (1 - settling_share), seconds + jb_meter_lag(rig->meter));
}

/* Returns the median rate of the busy cores. */
static double add_up_efforts(struct rig *rig)
{
    size_t busy = 0;
    for (const struct effort *each = rig->efforts; each < rig->efforts + rig->cores; each++) {
        rig->cpu_seconds += each->cpu_seconds;
        rig->busy_seconds += each->seconds;
        if (isfinite(each->rate))
            rig->rates[busy++] = each->rate;
    }
    return median(rig->rates, busy);
}

struct sample rig_sample(struct rig *rig, double seconds)
{
    double settling_seconds = fmax(settling_share * seconds, jb_meter_lag(rig->meter));
    struct jb_measurement measurement = run_load(rig, rig->meter, settling_seconds, seconds);
    const char *clock_fault = jb_cpufreq_fault(rig->cpufreq);
    const char *fault = measurement.failure[0] ? measurement.failure : clock_fault;
    if (fault)
        snprintf(rig->fault, sizeof rig->fault, "%s", fault);
    return (struct sample){.watts = measurement.source ? measurement.joules / measurement.seconds
                                                       : (double)NAN,
                           .rate = add_up_efforts(rig),
                           .is_as_asked = !clock_fault};
}
