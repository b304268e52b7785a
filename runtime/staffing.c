/* Chooses a runtime's cores and its machine model, and starts its workers. */
#include "runtime/host/calibration.h"
#include "runtime/runtime.h"
#include "runtime/topology/quota.h"
#include "solver/model/machine.h"

#include <stdlib.h>
#include <string.h>

static int find_cores(jb_runtime *runtime, const jb_runtime_options *options)
{
    int status = jb_topology_load_within(&runtime->topology, options->core_kind, options->cpus,
                                         options->cpu_count);
    if (status == 0 && runtime->topology.is_foreign)
        jb_runtime_log(runtime, JB_LOG_WARNING,
                       "workers are not pinned, because hwloc describes another machine; unset "
                       "HWLOC_XMLFILE and HWLOC_SYNTHETIC, or set HWLOC_THISSYSTEM=1");
    return status;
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

/* Workers beyond the quota would be stopped for a part of every period, wherever they are. */
static int respect_quota(const jb_runtime *runtime, const jb_runtime_options *options, int count)
{
    double quota = jb_cpu_quota("");
    int allowed = jb_cores_within_quota(count, quota);
    if (allowed == count || options->oversubscribe)
        return count;
    if (options->cores > 0) {
        jb_runtime_log(
            runtime, JB_LOG_WARNING,
            "%d cores are asked for, but the cgroup's quota is %g CPUs, so runs will be throttled",
            count, quota);
        return count;
    }
    jb_runtime_log(runtime, JB_LOG_INFO,
                   "the cgroup's quota is %g CPUs, so %d of %d cores are used", quota, allowed,
                   count);
    return allowed;
}

static int start_workers(jb_runtime *runtime, const jb_runtime_options *options)
{
    int count;
    int status = count_workers(&count, options, runtime->topology.core_count);
    if (status)
        return status;
    count = respect_quota(runtime, options, count);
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
