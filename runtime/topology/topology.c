#include "runtime/topology/topology.h"

#include "runtime/frequency/sysfs.h"
#include "runtime/topology/kinds.h"
#include "solver/base/error.h"

#include <errno.h>
#include <hwloc.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* CPUs outside the cgroup are kept in view, because they may share a core with ours. */
static const unsigned long load_flags =
    HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED | HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING;

/* hwloc lets a thread leave the affinity that it inherited, so we keep to that ourselves. */
static int find_usable_cpus(struct jb_topology *topology, hwloc_bitmap_t usable)
{
    hwloc_const_cpuset_t allowed = hwloc_topology_get_allowed_cpuset(topology->hwloc);
    if (topology->is_foreign || !jb_affinity_read(&topology->affinity))
        return hwloc_bitmap_copy(usable, allowed);
    for (unsigned cpu = 0; cpu < JB_AFFINITY_CPUS; cpu++)
        if (jb_cpu_set_has(&topology->affinity.cpus, cpu) && hwloc_bitmap_set(usable, cpu))
            return -1;
    return hwloc_bitmap_and(usable, usable, allowed);
}

static int keep_to(hwloc_bitmap_t usable, const int *cpus, size_t count)
{
    for (size_t k = 0; k < count; k++)
        if (cpus[k] < 0 || !hwloc_bitmap_isset(usable, (unsigned)cpus[k]))
            return jb_fail(
                cpus[k] < 0 ? JB_ERROR_INVALID : JB_ERROR_HARDWARE,
                "cpus names CPU %d, which is not online in this thread's affinity and cgroup",
                cpus[k]);
    hwloc_bitmap_zero(usable);
    for (size_t k = 0; k < count; k++)
        if (hwloc_bitmap_set(usable, (unsigned)cpus[k]))
            return jb_out_of_memory();
    return 0;
}

static void add_core(struct jb_topology *topology, hwloc_const_cpuset_t threads,
                     hwloc_const_cpuset_t usable)
{
    int cpu = hwloc_bitmap_first(threads);
    while (cpu >= 0 && !hwloc_bitmap_isset(usable, (unsigned)cpu))
        cpu = hwloc_bitmap_next(threads, cpu);
    if (cpu < 0)
        return;
    int *siblings = JB_ARRAY(&topology->arena, int, (size_t)hwloc_bitmap_weight(threads));
    if (!siblings)
        return;
    struct jb_core *core = &topology->cores[topology->core_count++];
    *core = (struct jb_core){.cpu = cpu, .siblings = siblings};
    for (int other = hwloc_bitmap_first(threads); other >= 0;
         other = hwloc_bitmap_next(threads, other))
        if (other != cpu)
            siblings[core->sibling_count++] = other;
}

static int list_cores(struct jb_topology *topology, hwloc_const_cpuset_t usable)
{
    /* Where the system does not say which threads share a core, each counts as one. */
    int depth = hwloc_get_type_or_below_depth(topology->hwloc, HWLOC_OBJ_CORE);
    unsigned count = hwloc_get_nbobjs_by_depth(topology->hwloc, depth);
    topology->cores = JB_ARRAY(&topology->arena, struct jb_core, count);
    for (unsigned k = 0; topology->cores && k < count; k++)
        add_core(topology, hwloc_get_obj_by_depth(topology->hwloc, depth, k)->cpuset, usable);
    if (topology->arena.failed)
        return jb_out_of_memory();
    if (topology->core_count == 0)
        return jb_fail(JB_ERROR_HARDWARE, "hwloc finds no core that this process may use");
    return 0;
}

int jb_default_core_kind(int *kind)
{
    const char *chosen = secure_getenv(JB_CORE_KIND_VARIABLE);
    uint64_t number = 1;
    if (chosen && *chosen && (!jb_parse_number(chosen, &number) || number < 1 || number > INT_MAX))
        return jb_fail(JB_ERROR_INVALID,
                       JB_CORE_KIND_VARIABLE " must be a number from 1, not \"%.40s\"", chosen);
    *kind = (int)number;
    return 0;
}

int jb_topology_load_within(struct jb_topology *topology, int kind, const int *cpus,
                            size_t cpu_count)
{
    *topology = (struct jb_topology){0};
    if (kind == 0 && jb_default_core_kind(&kind))
        return JB_ERROR_INVALID;
    hwloc_topology_t hwloc;
    if (hwloc_topology_init(&hwloc))
        return jb_out_of_memory();
    topology->hwloc = hwloc;
    if (hwloc_topology_set_flags(hwloc, load_flags) || hwloc_topology_load(hwloc))
        return jb_fail(JB_ERROR_HARDWARE, "hwloc cannot read the processor's layout: %s",
                       strerror(errno));
    topology->is_foreign = !hwloc_topology_is_thissystem(hwloc);

    hwloc_bitmap_t usable = hwloc_bitmap_alloc();
    int status = usable && find_usable_cpus(topology, usable) == 0 ? 0 : jb_out_of_memory();
    if (status == 0 && cpus)
        status = keep_to(usable, cpus, cpu_count);
    if (status == 0)
        status = list_cores(topology, usable);
    hwloc_bitmap_free(usable);
    return status ? status : jb_topology_keep_kind(topology, kind);
}

void jb_topology_free(struct jb_topology *topology)
{
    if (topology->hwloc)
        hwloc_topology_destroy(topology->hwloc);
    jb_arena_free(&topology->arena);
    *topology = (struct jb_topology){0};
}

int jb_topology_pin(const struct jb_topology *topology, pthread_t thread, int core)
{
    int cpu = topology->cores[core].cpu;
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(topology->hwloc, (unsigned)cpu);
    if (hwloc_set_thread_cpubind(topology->hwloc, thread, unit->cpuset, HWLOC_CPUBIND_THREAD))
        return jb_fail(JB_ERROR_HARDWARE, "cannot pin a worker to CPU %d: %s", cpu,
                       strerror(errno));
    return 0;
}
