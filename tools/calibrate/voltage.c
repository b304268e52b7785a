#include "tools/calibrate/voltage.h"

#include "runtime/frequency/domains.h"

#include <hwloc.h>

static const double least_difference = 0.05; /* of the fast level's watts; less is lost in noise */

bool choose_voltage_test(struct voltage_test *test, const struct fit *fit, double highest_mhz)
{
    const jb_level *fast = &fit->levels[fit->level_count - 1];
    while (fast > fit->levels && fast->mhz > highest_mhz)
        fast--;
    *test = (struct voltage_test){.fast = *fast};
    for (const jb_level *slow = fit->levels; slow < fast; slow++) {
        double shared_watts = fast->watts * slow->speed / fast->speed;
        if (shared_watts - slow->watts > test->shared_watts - test->slow.watts) {
            test->slow = *slow;
            test->shared_watts = shared_watts;
        }
    }
    return test->shared_watts - test->slow.watts > least_difference * fast->watts;
}

/* A sign test: all rounds but one are nearer to a shared voltage than to separate ones. */
bool voltage_is_shared(const struct voltage_test *test)
{
    size_t nearer = 0;
    for (size_t i = 0; i < test->watts.count; i++)
        nearer += test->watts.values[i] > (test->slow.watts + test->shared_watts) / 2;
    return nearer >= ROUNDS - 1;
}

/* NULL for every core where hwloc knows no packages. */
static hwloc_obj_t package_of(const struct rig *rig, int core)
{
    hwloc_topology_t hwloc = rig->topology.hwloc;
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(hwloc, (unsigned)rig->topology.cores[core].cpu);
    return unit ? hwloc_get_ancestor_obj_by_type(hwloc, HWLOC_OBJ_PACKAGE, unit) : NULL;
}

/* The first domain gets `first_mhz`, and the rest of its package `mhz`. Counts the rest. */
static int ask_package(struct rig *rig, double first_mhz, double mhz)
{
    int others = 0;
    rig_ask(rig, 0, 0);
    for (int core = 0; core < rig->cores; core++) {
        if (rig->domains[core] == rig->domains[0]) {
            rig->mhz[core] = first_mhz;
        } else if (package_of(rig, core) == package_of(rig, 0)) {
            rig->mhz[core] = mhz;
            others++;
        }
    }
    return others;
}

/* Paired samples: their difference leaves out the baseline and all that the fast core adds. */
static void sample_slow_cores(struct rig *rig, struct voltage_test *test, double seconds)
{
    ask_package(rig, test->fast.mhz, 0);
    struct sample without = rig_sample(rig, seconds);
    int slow_count = ask_package(rig, test->fast.mhz, test->slow.mhz);
    struct sample with = rig_sample(rig, seconds);
    if (without.is_as_asked && with.is_as_asked)
        series_add(&test->watts, (with.watts - without.watts) / slow_count);
}

bool join_by_voltage(struct rig *rig, struct voltage_test *test, double seconds)
{
    if (ask_package(rig, 0, 0) == 0)
        return false;
    for (int round = 0; round < ROUNDS && !*rig->interrupted; round++)
        sample_slow_cores(rig, test, seconds);
    if (!voltage_is_shared(test))
        return false;
    for (int core = 1; core < rig->cores; core++) {
        int first = 0;
        while (package_of(rig, first) != package_of(rig, core))
            first++;
        jb_join_domains(rig->domains, rig->cores, first, core);
    }
    return true;
}
