#include "runtime/topology/kinds.h"

#include "solver/base/error.h"

#include <hwloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/*
 * hwloc makes a kind of every top frequency, but on many processors a few favoured cores merely
 * boost a little further than the rest.
 */
static const double alike_share = 0.88;

/* Each is 0 or empty where the system does not say. */
struct traits {
    const char *type;
    double capacity;
    double top_mhz;
    double base_mhz;
    int kind; /* 0 until sorted */
};

static struct traits read_traits(hwloc_topology_t hwloc, int cpu)
{
    struct traits traits = {.type = ""};
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(hwloc, (unsigned)cpu);
    int index = hwloc_cpukinds_get_by_cpuset(hwloc, unit->cpuset, 0);
    unsigned count;
    struct hwloc_info_s *facts;
    if (index < 0 || hwloc_cpukinds_get_info(hwloc, (unsigned)index, NULL, NULL, &count, &facts, 0))
        return traits;
    for (const struct hwloc_info_s *fact = facts; fact < facts + count; fact++) {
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
    return a == 0 || b == 0 || fmin(a, b) >= alike_share * fmax(a, b);
}

static bool are_alike(const struct traits *a, const struct traits *b)
{
    return strcmp(a->type, b->type) == 0 && are_near(a->capacity, b->capacity) &&
           are_near(a->top_mhz, b->top_mhz) && are_near(a->base_mhz, b->base_mhz);
}

static bool is_faster(const struct traits *a, const struct traits *b)
{
    return a->capacity != b->capacity ? a->capacity > b->capacity : a->top_mhz > b->top_mhz;
}

/* The fastest core that has no kind yet founds the next. Returns false if there is none. */
static bool add_kind(struct jb_topology *topology, struct traits *traits)
{
    const struct traits *founder = NULL;
    for (int core = 0; core < topology->core_count; core++)
        if (!traits[core].kind && (!founder || is_faster(&traits[core], founder)))
            founder = &traits[core];
    if (!founder)
        return false;
    struct jb_core_kind *kind = &topology->kinds[topology->kind_count++];
    kind->top_mhz = founder->top_mhz;
    for (int core = 0; core < topology->core_count; core++) {
        if (traits[core].kind || !are_alike(&traits[core], founder))
            continue;
        traits[core].kind = topology->kind_count;
        if (kind->core_count++ == 0)
            kind->first_cpu = topology->cores[core].cpu;
    }
    return true;
}

int jb_topology_keep_kind(struct jb_topology *topology, int kind)
{
    size_t count = (size_t)topology->core_count;
    struct traits *traits = JB_ARRAY(&topology->arena, struct traits, count);
    topology->kinds = JB_ARRAY(&topology->arena, struct jb_core_kind, count);
    if (!traits || !topology->kinds)
        return jb_out_of_memory();
    for (size_t core = 0; core < count; core++)
        traits[core] = read_traits(topology->hwloc, topology->cores[core].cpu);
    while (add_kind(topology, traits))
        continue;
    if (kind > topology->kind_count)
        return jb_fail(JB_ERROR_HARDWARE,
                       "core kind %d is asked for, but this process may use only %d kind%s of "
                       "core; `joulebound doctor` lists them",
                       kind, topology->kind_count, topology->kind_count == 1 ? "" : "s");

    topology->kind = kind;
    topology->core_count = 0;
    for (size_t core = 0; core < count; core++)
        if (traits[core].kind == kind)
            topology->cores[topology->core_count++] = topology->cores[core];
    return 0;
}
