#include "runtime/host/peers.h"

#include "runtime/host/calibration.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"

#include <hwloc.h>
#include <joulebound/files.h>

struct search {
    const struct jb_topology *topology;
    hwloc_bitmap_t found;
    int unknown_core;
};

/* The hardware threads of the core that has `cpu`; NULL if it is offline. */
static hwloc_const_cpuset_t threads_of(const struct jb_topology *topology, int cpu)
{
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(topology->hwloc, (unsigned)cpu);
    hwloc_obj_t core =
        unit ? hwloc_get_ancestor_obj_by_type(topology->hwloc, HWLOC_OBJ_CORE, unit) : NULL;
    return core ? core->cpuset : unit ? unit->cpuset : NULL;
}

static bool is_usable(const struct jb_topology *topology, hwloc_const_cpuset_t threads)
{
    for (int core = 0; core < topology->core_count; core++)
        if (hwloc_bitmap_isset(threads, (unsigned)topology->cores[core].cpu))
            return true;
    return false;
}

/*
 * A model that names no CPUs counts the usable cores first. Its others can be placed only if it
 * describes the whole host. Returns -1 where they cannot.
 */
static int cpu_of(const struct jb_topology *topology, const jb_machine *model, int core)
{
    if (model->cpus)
        return model->cpus[core];
    if (core < topology->core_count)
        return topology->cores[core].cpu;
    int depth = hwloc_get_type_or_below_depth(topology->hwloc, HWLOC_OBJ_CORE);
    if ((int)hwloc_get_nbobjs_by_depth(topology->hwloc, depth) != model->cores)
        return -1;
    int place = topology->core_count;
    for (hwloc_obj_t other = NULL;
         (other = hwloc_get_next_obj_by_depth(topology->hwloc, depth, other));)
        if (!is_usable(topology, other->cpuset) && place++ == core)
            return hwloc_bitmap_first(other->cpuset);
    return -1;
}

static int core_in_model(const struct jb_topology *topology, const jb_machine *model, int worker)
{
    if (!model->cpus)
        return worker < model->cores ? worker : -1;
    return jb_calibrated_core(model, &topology->cores[worker]);
}

/* A built-in model's domains are those of another chip. Returns false if memory runs out. */
static bool add_domain(struct search *search, const jb_machine *model, int worker)
{
    if (!model || !model->domains || model->origin != JB_MACHINE_OWN)
        return true;
    int own = core_in_model(search->topology, model, worker);
    for (int core = 0; own >= 0 && core < model->cores; core++) {
        if (model->domains[core] != model->domains[own])
            continue;
        int cpu = cpu_of(search->topology, model, core);
        hwloc_const_cpuset_t threads = cpu < 0 ? NULL : threads_of(search->topology, cpu);
        if (cpu < 0)
            search->unknown_core = core;
        else if (threads && hwloc_bitmap_or(search->found, search->found, threads))
            return false;
    }
    return true;
}

static bool list_worker(struct jb_peers *peers, struct search *search, int worker,
                        const jb_machine *stated, const jb_machine *calibrated)
{
    int cpu = search->topology->cores[worker].cpu;
    if (hwloc_bitmap_copy(search->found, threads_of(search->topology, cpu)) ||
        !add_domain(search, stated, worker) || !add_domain(search, calibrated, worker))
        return false;
    int *siblings = JB_ARRAY(&peers->arena, int, (size_t)hwloc_bitmap_weight(search->found));
    struct jb_cpufreq_core *core = &peers->cores[worker];
    *core = (struct jb_cpufreq_core){.cpu = cpu, .siblings = siblings};
    for (int other = hwloc_bitmap_first(search->found); siblings && other >= 0;
         other = hwloc_bitmap_next(search->found, other))
        siblings[core->sibling_count++] = other;
    return siblings != NULL;
}

int jb_peers_find(struct jb_peers *peers, const struct jb_topology *topology, int workers,
                  const jb_machine *stated)
{
    *peers = (struct jb_peers){.unknown_core = -1};
    char path[PATH_MAX];
    jb_machine *calibrated = NULL;
    /* A broken file has been reported, unless the user gave a model in its place. */
    if (jb_calibration_locate(path, topology->kind) &&
        jb_machine_load(&calibrated, path, NULL) == JB_ERROR_MEMORY)
        return JB_ERROR_MEMORY;
    peers->cores = JB_ARRAY(&peers->arena, struct jb_cpufreq_core, (size_t)workers);
    struct search search = {topology, hwloc_bitmap_alloc(), -1};
    bool is_listed = peers->cores && search.found;
    for (int worker = 0; is_listed && worker < workers; worker++)
        is_listed = list_worker(peers, &search, worker, stated, calibrated);
    peers->unknown_core = search.unknown_core;
    hwloc_bitmap_free(search.found);
    jb_machine_free(calibrated);
    return is_listed ? 0 : jb_out_of_memory();
}
