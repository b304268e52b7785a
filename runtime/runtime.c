/* Sets a runtime up, and takes it down. */
#include "runtime/runtime.h"

#include "runtime/costs/sync.h"
#include "runtime/dispatch/carrier.h"
#include "runtime/frequency/domains.h"
#include "runtime/frequency/fit.h"
#include "runtime/frequency/levels.h"
#include "runtime/frequency/turbo.h"
#include "runtime/host/peers.h"
#include "solver/base/options.h"
#include "solver/model/machine.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LOG_LINE_SIZE = 1280,
    LEAST_STACK_SIZE = 128 * 1024
};

void jb_runtime_log(const jb_runtime *runtime, jb_log_level level, const char *format, ...)
{
    if (!runtime->log)
        return;
    char line[LOG_LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    runtime->log(level, line, runtime->log_arg);
}

static int read_options(jb_runtime_options *known, const jb_runtime_options *options)
{
    int status = jb_options_read(known, sizeof *known, options, "JB_RUNTIME");
    if (status)
        return status;
    if (known->cores < 0)
        return jb_fail(JB_ERROR_INVALID, "cores must not be negative, as %d is", known->cores);
    if (known->core_kind < 0)
        return jb_fail(JB_ERROR_INVALID, "core_kind must not be negative, as %d is",
                       known->core_kind);
    if (!known->cpus && known->cpu_count > 0)
        return jb_fail(JB_ERROR_INVALID, "cpus is NULL, but cpu_count is %zu", known->cpu_count);
    /* To read this as the default would put workers on the very CPUs that a filter left out. */
    if (known->cpus && known->cpu_count == 0)
        return jb_fail(JB_ERROR_INVALID, "cpus is an empty list; leave it NULL for the default");
    if (known->stack_size > 0 && known->stack_size < LEAST_STACK_SIZE)
        return jb_fail(JB_ERROR_INVALID, "stack_size must be at least %d bytes, not %zu",
                       LEAST_STACK_SIZE, known->stack_size);
    if (!jb_dvfs_name(known->dvfs) || known->dvfs == JB_DVFS_SIMULATE)
        return jb_fail(JB_ERROR_INVALID, "dvfs has the unknown value %d", (int)known->dvfs);
    for (size_t k = 0; k < JB_COUNT(known->reserved); k++)
        if (known->reserved[k])
            return jb_fail(JB_ERROR_INVALID,
                           "JB_RUNTIME() sets a field that is newer than library %s", jb_version());
    return 0;
}

static void tell_of_kinds(const jb_runtime *runtime)
{
    const struct jb_topology *topology = &runtime->topology;
    if (topology->kind_count > 1)
        jb_runtime_log(runtime, JB_LOG_INFO,
                       "the cores are unequal, so only the %d of kind %d are used; `joulebound "
                       "doctor` lists the %d kinds, and " JB_CORE_KIND_VARIABLE " chooses",
                       topology->core_count, topology->kind, topology->kind_count);
}

static int open_cpufreq(jb_runtime *runtime, const jb_machine *stated)
{
    if (jb_pool_is_crowded(&runtime->pool))
        return jb_fail(JB_ERROR_HARDWARE, "%d workers share %d cores, so none has its own clock",
                       runtime->pool.count, runtime->topology.core_count);
    struct jb_peers peers;
    int status = jb_peers_find(&peers, &runtime->topology, runtime->pool.count, stated);
    if (status == 0)
        status = jb_cpufreq_open(&runtime->cpufreq, peers.cores, (size_t)runtime->pool.count);
    jb_arena_free(&peers.arena);
    if (status)
        return status;
    if (jb_cpufreq_unheld(runtime->cpufreq))
        snprintf(runtime->unheld, sizeof runtime->unheld, "%s",
                 jb_cpufreq_unheld(runtime->cpufreq));
    else if (peers.unknown_core >= 0)
        snprintf(runtime->unheld, sizeof runtime->unheld,
                 "core %d of the machine shares a worker's clock, but cannot be held, so it may "
                 "keep that clock higher than reported: its CPU is not known; list `cpus` in the "
                 "machine file",
                 peers.unknown_core);
    if (runtime->unheld[0])
        jb_runtime_log(runtime, JB_LOG_WARNING, "%s", runtime->unheld);
    return 0;
}

static int fit_to_clocks(jb_runtime *runtime)
{
    int status =
        jb_machine_adopt_clocks(&runtime->machine, &runtime->topology, runtime->pool.count);
    const struct jb_policy *common = jb_cpufreq_common_policy(runtime->cpufreq);
    /* A model of this very host states its own speeds. */
    uint32_t full_khz = jb_policy_fits(common, runtime->machine)
                            ? common->max
                            : jb_full_speed_khz(common, &runtime->pool);
    if (status == 0)
        status = jb_machine_fit_levels(&runtime->machine, common, full_khz);
    return status ? status : jb_pacer_new(&runtime->pacer, runtime->cpufreq, runtime->pool.count);
}

static int choose_dvfs(jb_runtime *runtime, const jb_runtime_options *options)
{
    jb_dvfs asked = runtime->dvfs = options->dvfs;
    if (asked == JB_DVFS_EMULATE || asked == JB_DVFS_OFF)
        return 0;
    int status = open_cpufreq(runtime, options->machine);
    if (status == 0) {
        runtime->dvfs = JB_DVFS_CPUFREQ;
        return fit_to_clocks(runtime);
    }
    if (asked == JB_DVFS_CPUFREQ || status == JB_ERROR_MEMORY)
        return status;
    runtime->dvfs = JB_DVFS_OFF;
    jb_runtime_log(runtime, JB_LOG_WARNING,
                   "frequency control is off, so tasks run at the speed that the cores have: %s",
                   jb_last_error());
    return 0;
}

/* A meter that the user names must be had. One that the machine file names is only missed. */
static int open_meter(jb_runtime *runtime, const char *asked)
{
    const char *choice = jb_meter_choice(asked);
    const char *models = runtime->machine->meter;
    int status = jb_meter_open(&runtime->meter, choice ? choice : models);
    if (status == JB_ERROR_MEMORY || (status && jb_meter_is_required(choice)))
        return status;
    if (status)
        jb_runtime_log(runtime, models && !choice ? JB_LOG_WARNING : JB_LOG_INFO,
                       "energy is modelled, not measured: %s", jb_last_error());
    else if (choice && models && strcmp(choice, models) != 0)
        jb_runtime_log(runtime, JB_LOG_WARNING,
                       "the machine model goes by the meter %s, which may not cover what %s does",
                       models, choice);
    return 0;
}

static int open_costs(jb_runtime *runtime, const char *path)
{
    int status =
        jb_costs_new(&runtime->costs, path, runtime->topology.kind, runtime->log, runtime->log_arg);
    if (status == 0)
        runtime->machine->estimator = &runtime->costs->estimator;
    return status;
}

void jb_runtime_save_costs(jb_runtime *runtime)
{
    if (jb_costs_save_in_background(runtime->costs) &&
        !atomic_exchange(&runtime->warned_of_costs, true))
        jb_runtime_log(runtime, JB_LOG_WARNING, "learned costs are not saved yet: %s",
                       jb_last_error());
}

int jb_runtime_new(jb_runtime **runtime, const jb_runtime_options *options)
{
    if (!runtime)
        return jb_fail(JB_ERROR_INVALID, "jb_runtime_new: runtime is NULL");
    *runtime = NULL;
    jb_runtime_options known;
    int status = read_options(&known, options);
    if (status)
        return status;
    jb_runtime *made = malloc(sizeof *made);
    if (!made)
        return jb_out_of_memory();
    *made = (jb_runtime){.process = getpid(),
                         .log = known.log,
                         .log_arg = known.log_arg,
                         .hooks = {.start = known.on_worker_start,
                                   .stop = known.on_worker_stop,
                                   .arg = known.worker_arg}};
    jb_queue_init(&made->queue, &made->pool);

    status = jb_runtime_staff(made, &known);
    if (status == 0)
        status = jb_sentinel_start(&made->sentinel);
    if (status == 0)
        status = choose_dvfs(made, &known);
    if (status == 0)
        status = open_meter(made, known.meter);
    if (status == 0)
        status = open_costs(made, known.costs);
    if (status == 0)
        status = jb_hooks_start(&made->hooks, &made->pool);
    if (status) {
        jb_runtime_free(made);
        return status;
    }
    tell_of_kinds(made);
    *runtime = made;
    return 0;
}

void jb_runtime_free(jb_runtime *runtime)
{
    if (!runtime)
        return;
    if (runtime->process == getpid()) {
        if (jb_task_pool() == &runtime->pool || jb_conducted_queue() == &runtime->queue) {
            if (!atomic_exchange(&runtime->warned_of_freeing, true))
                jb_runtime_log(runtime, JB_LOG_WARNING,
                               "a runtime cannot be freed by its own task or a job's log, so it is "
                               "left as it is");
            return;
        }
        jb_queue_close(&runtime->queue);
        if (runtime->costs && jb_costs_save_at_close(runtime->costs))
            jb_runtime_log(runtime, JB_LOG_WARNING, "learned costs are not saved: %s",
                           jb_last_error());
        jb_hooks_stop(&runtime->hooks, &runtime->pool);
        jb_pool_stop(&runtime->pool);
        jb_pacer_free(runtime->pacer);
        jb_sentinel_end(&runtime->sentinel);
        jb_queue_destroy(&runtime->queue);
    } else {
        jb_pool_forget(&runtime->pool);
        jb_pacer_forget(runtime->pacer);
        /* A run that the fork cut through may have left the cache half changed. */
        if (runtime->queue.first)
            runtime->cache.count = 0;
    }
    if (jb_cpufreq_close(runtime->cpufreq))
        jb_runtime_log(runtime, JB_LOG_WARNING, "%s", jb_last_error());
    jb_meter_close(runtime->meter);
    jb_program_cache_free(&runtime->cache);
    jb_costs_free(runtime->costs);
    jb_hooks_free(&runtime->hooks);
    jb_topology_free(&runtime->topology);
    jb_machine_free(runtime->machine);
    free(runtime->progress);
    free(runtime);
}

const jb_machine *jb_runtime_machine(const jb_runtime *runtime)
{
    return runtime ? runtime->machine : NULL;
}

int jb_runtime_cores(const jb_runtime *runtime)
{
    return runtime ? runtime->pool.count : 0;
}

jb_dvfs jb_runtime_dvfs(const jb_runtime *runtime)
{
    return runtime ? runtime->dvfs : JB_DVFS_OFF;
}

jb_costs *jb_runtime_costs(jb_runtime *runtime)
{
    return runtime ? runtime->costs : NULL;
}
