/* The trade between energy and time. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_FRONTIER_H
#define JOULEBOUND_FRONTIER_H

#include <joulebound/files.h>

/* The makespan that each budget buys, from the cheapest plan to the fastest. Immutable. */
typedef struct jb_frontier jb_frontier;

/* Modelled figures: a plan within `joules` takes `seconds`, and none takes under `lower_bound`. */
typedef struct jb_frontier_point {
    double joules;
    double seconds;
    double lower_bound;
} jb_frontier_point;

/*
 * Traces `point_count` evenly spaced budgets, or 20 for 0. A NULL or `fastest` goal gives the whole
 * curve; a budget cuts off its costly end, and a deadline its slow end. Where there is nothing to
 * trade, there is one point.
 */
JB_API int jb_frontier_new(jb_frontier **frontier, const jb_graph *graph, const jb_machine *machine,
                           const jb_goal *goal, size_t point_count);
JB_API void jb_frontier_free(jb_frontier *frontier);

/* By rising energy, borrowed from the frontier. */
JB_API const jb_frontier_point *jb_frontier_points(const jb_frontier *frontier, size_t *count);

/* Sentences that a person should read, from index 0; NULL past the last. */
JB_API const char *jb_frontier_note(const jb_frontier *frontier, size_t index);

/* Writes a joulebound-frontier file, replacing `path` atomically. */
JB_API int jb_frontier_save(const jb_frontier *frontier, const char *path);

/* Reads such a file; the path "-" is standard input. `options` may be NULL. */
JB_API int jb_frontier_load(jb_frontier **frontier, const char *path,
                            const jb_load_options *options);

#endif
