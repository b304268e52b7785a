/* Learned costs. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_COSTS_H
#define JOULEBOUND_COSTS_H

#include <joulebound/runtime.h>

/* What runs have shown of each kind of task on one machine. Threads may share it. */
typedef struct jb_costs jb_costs;

typedef struct jb_estimate {
    double size;
    double seconds;      /* at top speed */
    double memory_bound; /* NAN until runs at different speeds determine it */
    size_t samples;      /* measurements that it rests on; a run gives one for each size */
} jb_estimate;

/* Returns 0 to go on. It must not call the library on the same costs. */
typedef int (*jb_estimate_fn)(const char *kind, const jb_estimate *estimate, void *arg);

/* The costs that the runtime learns, and that its machine plans with. Borrowed from it. */
JB_API jb_costs *jb_runtime_costs(jb_runtime *runtime);

/*
 * Opens a store without a runtime. `path` is a file, which need not exist, or "none" for memory
 * alone. NULL means JOULEBOUND_COSTS, else this host's file. A broken file is an error.
 */
JB_API int jb_costs_open(jb_costs **costs, const char *path);

/* Does not save. */
JB_API void jb_costs_free(jb_costs *costs);

/* NULL if nothing is stored. */
JB_API const char *jb_costs_path(const jb_costs *costs);

/* For any size. A kind that is not known has 0 samples and NAN seconds. */
JB_API int jb_costs_estimate(jb_costs *costs, const char *kind, double size, jb_estimate *estimate);

/*
 * Visits every kind at each size that has run. Returns the first result that is not 0. A call on
 * the same costs from inside `visit` is refused with JB_ERROR_BUSY.
 */
JB_API int jb_costs_each(jb_costs *costs, jb_estimate_fn visit, void *arg);

/* Adds a measurement of your own: a task of this kind and size took `seconds` at `speed`. */
JB_API int jb_costs_observe(jb_costs *costs, const char *kind, double size, double speed,
                            double seconds);

/* Merges anything new into the file. A runtime does so now and then, and when it is freed. */
JB_API int jb_costs_save(jb_costs *costs);

/* Forgets one kind, or all with NULL, in the file too. */
JB_API int jb_costs_forget(jb_costs *costs, const char *kind);

#endif
