/* Sets a runtime up, and takes it down. */
#include "runtime/runtime.h"

#include "runtime/frequency/domains.h"
#include "runtime/host/calibration.h"
#include "solver/base/options.h"
#include "solver/model/machine.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LOG_LINE_SIZE = 1280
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
    if (!jb_dvfs_name(known->dvfs))
        return jb_fail(JB_ERROR_INVALID, "dvfs has the unknown value %d", (int)known->dvfs);
    for (size_t k = 0; k < JB_COUNT(known->reserved); k++)
        if (known->reserved[k])
            return jb_fail(JB_ERROR_INVALID,
                           "JB_RUNTIME() sets a field that is newer than library %s", jb_version());
    return 0;
}

static int find_cores(jb_runtime *runtime, int kind)
{
    int status = jb_topology_load_kind(&runtime->topology, kind);
    if (status == 0 && runtime->topology.is_foreign)
        jb_runtime_log(runtime, JB_LOG_WARNING,
                       "workers are not pinned, because hwloc describes another machine; unset "
                       "HWLOC_XMLFILE and HWLOC_SYNTHETIC, or set HWLOC_THISSYSTEM=1");
    return status;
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

static int count_workers(int *count, const jb_runtime_options *options, int usable)
{
    int modelled = jb_machine_cores(options->machine);
    *count = options->cores;
    if (*count == 0)
        *count = modelled > 0 && (modelled < usable || options->oversubscribe) ? modelled : usable;
    if (*count > usable && !options->oversubscribe)
        return jb_fail(JB_ERROR_HARDWARE,
                       "%d cores are asked for, but this process may use only %d physical core%s "
                       "(its affinity, cgroup and kind of core count)",
                       *count, usable, usable == 1 ? "" : "s");
    if (*count > usable && *count > JB_MAX_SHARING_WORKERS)
        return jb_fail(JB_ERROR_HARDWARE, "%d cores are asked for, but at most %d can be emulated",
                       *count, JB_MAX_SHARING_WORKERS);
    return 0;
}

static int start_workers(jb_runtime *runtime, const jb_runtime_options *options)
{
    int count;
    int status = count_workers(&count, options, runtime->topology.core_count);
    if (status)
        return status;
    status = jb_machine_copy(&runtime->machine, options->machine, count);
    if (status)
        return status;

    size_t size = (size_t)count * sizeof *runtime->progress;
    runtime->progress = aligned_alloc(JB_CACHE_LINE, size);
    if (!runtime->progress)
        return jb_out_of_memory();
    memset(runtime->progress, 0, size);
    return jb_pool_start(&runtime->pool, &runtime->topology, count);
}

static int open_cpufreq(jb_runtime *runtime)
{
    if (jb_pool_is_crowded(&runtime->pool))
        return jb_fail(JB_ERROR_HARDWARE, "%d workers share %d cores, so none has its own clock",
                       runtime->pool.count, runtime->topology.core_count);
    size_t count = (size_t)runtime->pool.count;
    struct jb_cpufreq_core *cores = calloc(count, sizeof *cores);
    if (!cores)
        return jb_out_of_memory();
    for (size_t k = 0; k < count; k++) {
        const struct jb_core *core = &runtime->topology.cores[k];
        cores[k] = (struct jb_cpufreq_core){core->cpu, core->siblings, (size_t)core->sibling_count};
    }
    int status = jb_cpufreq_open(&runtime->cpufreq, cores, count);
    free(cores);
    return status;
}

static int choose_dvfs(jb_runtime *runtime, jb_dvfs asked)
{
    runtime->dvfs = asked;
    if (asked == JB_DVFS_EMULATE || asked == JB_DVFS_OFF)
        return 0;
    int status = open_cpufreq(runtime);
    if (status == 0) {
        runtime->dvfs = JB_DVFS_CPUFREQ;
        status =
            jb_machine_adopt_clocks(&runtime->machine, &runtime->topology, runtime->pool.count);
        return status ? status
                      : jb_pacer_new(&runtime->pacer, runtime->cpufreq, &runtime->speeds,
                                     runtime->pool.count);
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

static int start_on_host_model(jb_runtime *runtime, jb_runtime_options options)
{
    jb_machine *host;
    int status = jb_calibration_load(&host, &runtime->topology, options.log, options.log_arg);
    options.machine = host;
    if (status == 0)
        status = start_workers(runtime, &options);
    jb_machine_free(host);
    return status;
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
    *made = (jb_runtime){.process = getpid(), .log = known.log, .log_arg = known.log_arg};
    jb_queue_init(&made->queue, &made->pool);

    status = find_cores(made, known.core_kind);
    if (status == 0)
        status = known.machine ? start_workers(made, &known) : start_on_host_model(made, known);
    if (status == 0)
        status = choose_dvfs(made, known.dvfs);
    if (status == 0)
        status = open_meter(made, known.meter);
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
        jb_queue_close(&runtime->queue);
        jb_pool_stop(&runtime->pool);
        jb_pacer_free(runtime->pacer);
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
