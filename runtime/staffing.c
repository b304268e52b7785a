/* Chooses a runtime's cores and its machine model, and starts its workers. */
#include "runtime/staffing.h"

#include "runtime/host/calibration.h"
#include "runtime/runtime.h"
#include "runtime/topology/quota.h"
#include "solver/model/machine.h"

#include <stdlib.h>
#include <string.h>

static void log_openmp_binding(const jb_runtime *runtime)
{
    const struct jb_affinity *affinity = &runtime->topology.affinity;
    int cpus = jb_cpu_set_count(&affinity->cpus);
    if (affinity->is_widened)
        jb_runtime_log(runtime, JB_LOG_INFO,
                       "%s has bound this thread, so workers may use the %d CPUs of all OpenMP's "
                       "places instead of its affinity",
                       affinity->bound_by, cpus);
    else if (affinity->bound_by)
        jb_runtime_log(runtime, JB_LOG_WARNING,
                       "%s has bound this thread, and so the workers, to %d CPU%s; give OpenMP "
                       "more places, all within the process's affinity, or unset it",
                       affinity->bound_by, cpus, cpus == 1 ? "" : "s");
}

static int find_cores(jb_runtime *runtime, const jb_runtime_options *options)
{
    int status = jb_topology_load_within(&runtime->topology, options->core_kind, options->cpus,
                                         options->cpu_count);
    if (status == 0 && runtime->topology.is_foreign)
        jb_runtime_log(runtime, JB_LOG_WARNING,
                       "workers are not pinned, because hwloc describes another machine; unset "
                       "HWLOC_XMLFILE and HWLOC_SYNTHETIC, or set HWLOC_THISSYSTEM=1");
    if (status == 0 && !options->cpus)
        log_openmp_binding(runtime);
    return status;
}

static int count_wanted(int *count, const jb_runtime_options *options, int usable)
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

int jb_count_workers(struct jb_worker_count *count, const jb_runtime_options *options, int usable)
{
    int status = count_wanted(&count->wanted, options, usable);
    count->quota = jb_cpu_quota("");
    /* Workers beyond the quota would be stopped for a part of every period, wherever they are. */
    count->workers = options->cores > 0 || options->oversubscribe
                         ? count->wanted
                         : jb_cores_within_quota(count->wanted, count->quota);
    return status;
}

static void log_quota(const jb_runtime *runtime, const struct jb_worker_count *count)
{
    if (count->workers < count->wanted)
        jb_runtime_log(runtime, JB_LOG_INFO,
                       "the cgroup's quota is %g CPUs, so %d of %d cores are used", count->quota,
                       count->workers, count->wanted);
    else if (jb_cores_within_quota(count->workers, count->quota) < count->workers)
        jb_runtime_log(
            runtime, JB_LOG_WARNING,
            "%d cores are asked for, but the cgroup's quota is %g CPUs, so runs will be throttled",
            count->workers, count->quota);
}

static int start_workers(jb_runtime *runtime, const jb_runtime_options *options)
{
    struct jb_worker_count counted;
    int status = jb_count_workers(&counted, options, runtime->topology.core_count);
    if (status)
        return status;
    if (!options->oversubscribe)
        log_quota(runtime, &counted);
    int count = counted.workers;
    status = jb_machine_copy(&runtime->machine, options->machine, count);
    if (status)
        return status;

    size_t size = (size_t)count * sizeof *runtime->progress;
    runtime->progress = aligned_alloc(JB_CACHE_LINE, size);
    if (!runtime->progress)
        return jb_out_of_memory();
    memset(runtime->progress, 0, size);
    return jb_pool_start_sized(&runtime->pool, &runtime->topology, count, options->stack_size);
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

int jb_runtime_staff(jb_runtime *runtime, const jb_runtime_options *options)
{
    int status = find_cores(runtime, options);
    if (status)
        return status;
    return options->machine ? start_workers(runtime, options)
                            : start_on_host_model(runtime, *options);
}
