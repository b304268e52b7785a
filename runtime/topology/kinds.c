#include "runtime/topology/kinds.h"

#include "solver/base/error.h"

#include <hwloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/*
 * hwloc makes a kind of every top frequency. But firmware ranks the cores of one design by giving
 * them tops about 3% apart, which add up to any spread, while two designs have a gap between them.
 * So hwloc's kinds are joined by single linkage, and only a step below this ratio parts them.
 */
static const double alike_ratio = 0.9;

/* Of one of hwloc's kinds. Each is 0 or empty where the system does not say. */
struct traits {
    const char *type;
    double capacity;
    double top_mhz;
    double base_mhz;
    int index;   /* hwloc's; -1 stands for the CPUs that are in none of its kinds */
    int cluster; /* the position of the fastest that it is linked to */
};

static unsigned read_infos(struct hwloc_info_s **array, hwloc_topology_t hwloc, unsigned index)
{
#if HWLOC_API_VERSION >= 0x00030000
    struct hwloc_infos_s *infos;
    if (hwloc_cpukinds_get_info(hwloc, index, NULL, NULL, &infos, 0))
        return 0;
    *array = infos->array;
    return infos->count;
#else
    unsigned count;
    return hwloc_cpukinds_get_info(hwloc, index, NULL, NULL, &count, array, 0) ? 0 : count;
#endif
}

static struct traits read_traits(hwloc_topology_t hwloc, int index)
{
    struct traits traits = {.type = "", .index = index};
    struct hwloc_info_s *facts = NULL;
    unsigned count = index < 0 ? 0 : read_infos(&facts, hwloc, (unsigned)index);
    for (unsigned k = 0; k < count; k++) {
        const struct hwloc_info_s *fact = &facts[k];
        double number = (double)strtoul(fact->value, NULL, 10);
        if (strcmp(fact->name, "CoreType") == 0)
            traits.type = fact->value;
        else if (strcmp(fact->name, "LinuxCapacity") == 0)
            traits.capacity = number;
        else if (strcmp(fact->name, "FrequencyMaxMHz") == 0)
            traits.top_mhz = number;
        else if (strcmp(fact->name, "FrequencyBaseMHz") == 0)
            traits.base_mhz = number;
    }
    return traits;
}

static bool are_near(double a, double b)
{
    return a == 0 || b == 0 || fmin(a, b) >= alike_ratio * fmax(a, b);
}

static bool are_alike(const struct traits *a, const struct traits *b)
{
    return strcmp(a->type, b->type) == 0 && are_near(a->capacity, b->capacity) &&
           are_near(a->top_mhz, b->top_mhz) && are_near(a->base_mhz, b->base_mhz);
}

static int fastest_first(const void *left, const void *right)
{
    const struct traits *a = left, *b = right;
    if (a->capacity != b->capacity)
        return a->capacity > b->capacity ? -1 : 1;
    if (a->top_mhz != b->top_mhz)
        return a->top_mhz > b->top_mhz ? -1 : 1;
    return b->index - a->index; /* hwloc lists the fastest last */
}

/*
 * Takes in the whole host, since the ranks between two usable cores may be those of unusable ones.
 * Each links only to a faster one, so one with unknown traits cannot join two designs.
 */
static void find_clusters(struct traits *traits, int count, hwloc_topology_t hwloc)
{
    for (int k = 0; k < count; k++)
        traits[k] = read_traits(hwloc, k - 1);
    qsort(traits, (size_t)count, sizeof *traits, fastest_first);
    for (int k = 0; k < count; k++) {
        int link = 0;
        while (link < k && !are_alike(&traits[link], &traits[k]))
            link++;
        traits[k].cluster = link < k ? traits[link].cluster : k;
    }
}

static const struct traits *traits_of(const struct traits *traits, hwloc_topology_t hwloc, int cpu)
{
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(hwloc, (unsigned)cpu);
    int index = hwloc_cpukinds_get_by_cpuset(hwloc, unit->cpuset, 0);
    while (traits->index != index)
        traits++;
    return traits;
}

/* Adds a kind if the cluster has usable cores, and notes its number for each of them. */
static void add_kind(struct jb_topology *topology, int *kind_of, const struct traits *core_traits,
                     int cluster)
{
    struct jb_core_kind kind = {0};
    for (int core = 0; core < topology->core_count; core++) {
        if (core_traits[core].cluster != cluster)
            continue;
        kind_of[core] = topology->kind_count + 1;
        kind.top_mhz = fmax(kind.top_mhz, core_traits[core].top_mhz);
        if (kind.core_count++ == 0)
            kind.first_cpu = topology->cores[core].cpu;
    }
    if (kind.core_count > 0)
        topology->kinds[topology->kind_count++] = kind;
}

int jb_topology_keep_kind(struct jb_topology *topology, int kind)
{
    size_t count = (size_t)topology->core_count;
    int trait_count = hwloc_cpukinds_get_nr(topology->hwloc, 0) + 1;
    struct traits *traits = JB_ARRAY(&topology->arena, struct traits, (size_t)trait_count);
    struct traits *core_traits = JB_ARRAY(&topology->arena, struct traits, count);
    int *kind_of = JB_ARRAY(&topology->arena, int, count);
    topology->kinds = JB_ARRAY(&topology->arena, struct jb_core_kind, count);
    if (!traits || !core_traits || !kind_of || !topology->kinds)
        return jb_out_of_memory();
    find_clusters(traits, trait_count, topology->hwloc);
    for (size_t core = 0; core < count; core++)
        core_traits[core] = *traits_of(traits, topology->hwloc, topology->cores[core].cpu);
    for (int cluster = 0; cluster < trait_count; cluster++)
        add_kind(topology, kind_of, core_traits, cluster);
    if (kind > topology->kind_count)
        return jb_fail(JB_ERROR_HARDWARE,
                       "core kind %d is asked for, but this process may use only %d kind%s of "
                       "core; `joulebound doctor` lists them",
                       kind, topology->kind_count, topology->kind_count == 1 ? "" : "s");

    topology->kind = kind;
    topology->core_count = 0;
    for (size_t core = 0; core < count; core++)
        if (kind_of[core] == kind)
            topology->cores[topology->core_count++] = topology->cores[core];
    return 0;
}
