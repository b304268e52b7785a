#include "solver/base/affinity.h"

#include "solver/base/memory.h"
#include "solver/base/thread.h"

#include <stdlib.h>

/*
 * NULL unless the application links OpenMP. A weak reference pulls nothing out of an archive, so
 * the first three are from those parts of libgomp.a that its start-up code needs.
 */
extern int omp_get_num_procs(void) __attribute__((weak));
extern int omp_get_place_num_procs(int place) __attribute__((weak));
extern void omp_get_place_proc_ids(int place, int *ids) __attribute__((weak));
extern int omp_in_parallel(void) __attribute__((weak));

struct places {
    struct jb_cpu_set first;
    struct jb_cpu_set all; /* those that are online and in the cgroup */
    int process_cpus;      /* how many the process started with; 0 if the places are unknown */
};

static const char *binding_variable(void)
{
    static const char *const names[] = {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY",
                                        "KMP_AFFINITY"};
    for (size_t k = 0; k < JB_COUNT(names); k++)
        if (getenv(names[k]))
            return names[k];
    return NULL;
}

/* False if there is no such place. */
static bool add_place(struct jb_cpu_set *set, int place)
{
    int ids[JB_AFFINITY_CPUS];
    int count = omp_get_place_num_procs(place);
    if (count < 1 || count > JB_AFFINITY_CPUS)
        return false;
    omp_get_place_proc_ids(place, ids);
    for (int k = 0; k < count; k++)
        CPU_SET_S((size_t)ids[k], sizeof set->bits, set->bits);
    return true;
}

static void *list_places(void *arg)
{
    struct places *places = arg;
    if (!add_place(&places->first, 0))
        return NULL;
    for (int place = 0; add_place(&places->all, place); place++)
        continue;
    /* The kernel drops the CPUs that cannot be had. */
    if (sched_setaffinity(0, sizeof places->all.bits, places->all.bits) == 0 &&
        sched_getaffinity(0, sizeof places->all.bits, places->all.bits) == 0)
        places->process_cpus = omp_get_num_procs();
    return NULL;
}

/* On a thread of its own, because LLVM's OpenMP binds whichever thread asks about places. */
static bool read_places(struct places *places)
{
    *places = (struct places){0};
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_t thread;
    if (jb_thread_create(&thread, "jb-places", 0, list_places, places) == 0)
        pthread_join(thread, NULL);
    pthread_setcancelstate(cancel_state, NULL);
    return places->process_cpus > 0;
}

static void widen_to_places(struct jb_affinity *affinity)
{
    const char *variable = binding_variable();
    if (!variable || !omp_get_num_procs || !omp_get_place_num_procs || !omp_get_place_proc_ids ||
        (omp_in_parallel && omp_in_parallel()))
        return;
    struct places places;
    int own = jb_cpu_set_count(&affinity->cpus);
    if (!read_places(&places) || own >= places.process_cpus ||
        !CPU_EQUAL_S(sizeof places.first.bits, places.first.bits, affinity->cpus.bits))
        return;
    affinity->bound_by = variable;
    /* libgomp keeps places within the starting affinity, except those of GOMP_CPU_AFFINITY. */
    int all = jb_cpu_set_count(&places.all);
    affinity->is_widened = own < all && all <= places.process_cpus;
    if (affinity->is_widened)
        affinity->cpus = places.all;
}

bool jb_affinity_read(struct jb_affinity *affinity)
{
    *affinity = (struct jb_affinity){0};
    if (sched_getaffinity(0, sizeof affinity->cpus.bits, affinity->cpus.bits) != 0)
        return false;
    widen_to_places(affinity);
    return true;
}
