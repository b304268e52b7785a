/* Task graphs. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_GRAPH_H
#define JOULEBOUND_GRAPH_H

#include <joulebound/base.h>

/* Threads may add to a graph at the same time, or read and plan it at the same time; not both. */
typedef struct jb_graph jb_graph;

/* Tasks count from 0, in the order in which they were added. */
typedef uint32_t jb_task;
#define JB_NO_TASK UINT32_MAX

/* Returns 0, or non-zero to fail the run. */
typedef int (*jb_task_fn)(void *arg);

/* The joules that a task uses when it lasts `seconds`. Must be convex, finite and repeatable. */
typedef double (*jb_energy_fn)(double seconds, void *arg);

/* One way to run a task. Give every point of a task a speed in (0, 1], or none. */
typedef struct jb_point {
    double seconds JB_ZERO;
    double joules JB_ZERO;
    double speed JB_ZERO;
} jb_point;

typedef enum jb_access_mode {
    JB_READ = 1,
    JB_WRITE = 2,
    JB_READ_WRITE = 3
} jb_access_mode;

/* Data are told apart by address alone, and never touched: give one address for each block. */
typedef struct jb_access {
    const void *data JB_ZERO;
    jb_access_mode mode JB_ZERO;
} jb_access;

/*
 * A task has at most one cost: `seconds`, `points`, `work` or `energy`. With none, a task that has
 * `run` has its cost learned from runs, and a task without `run` takes no time.
 */
typedef struct jb_task_options {
    size_t struct_size JB_ZERO;
    const char *name JB_ZERO; /* for messages and files; copied; default: its number */
    const char *kind JB_ZERO; /* shared by tasks that do the same job; copied */
    jb_task_fn run JB_ZERO;
    void *arg JB_ZERO; /* for `run`; borrowed */

    /* At speed s the task lasts seconds * (memory_bound + (1 - memory_bound) / s). */
    double seconds JB_ZERO;
    double memory_bound JB_ZERO;

    /* Any duration on the lower convex hull of the points is allowed. Copied. */
    const jb_point *points JB_ZERO;
    size_t point_count JB_ZERO;

    /* A power law: work^alpha / d^(alpha - 1) joules for duration d. Alpha defaults to 3. */
    double work JB_ZERO;
    double alpha JB_ZERO;

    /* Any convex curve. It and `energy_arg` must stay usable as long as a plan of the graph. */
    jb_energy_fn energy JB_ZERO;
    void *energy_arg JB_ZERO;

    /*
     * Limits on the duration for `work` and `energy`; by default none. Without `min_seconds` the
     * task has no top speed: it can be planned for joules or a deadline, and nothing else.
     */
    double min_seconds JB_ZERO;
    double max_seconds JB_ZERO;

    /* How big the job is, for learning its cost, in a unit that all tasks of the kind share. */
    double size JB_ZERO;

    /* The task gets an edge from each earlier one that writes what it uses, or uses what it writes.
     */
    const jb_access *accesses JB_ZERO;
    size_t access_count JB_ZERO;
} jb_task_options;
#define JB_TASK(...) JB_OPTIONS(jb_task_options, __VA_ARGS__)
JB_ADDRESSABLE(jb_task_options)

#ifndef __cplusplus
/* &JB_TASK(.run = blur, JB_ACCESSES({source, JB_READ}, {target, JB_WRITE})) */
#define JB_ACCESSES(...)                                                                           \
    .accesses = (const jb_access[]){__VA_ARGS__},                                                  \
    .access_count = sizeof((const jb_access[]){__VA_ARGS__}) / sizeof(jb_access)
#endif

typedef struct jb_edge_options {
    size_t struct_size JB_ZERO;
    double delay JB_ZERO; /* paid only when the two tasks run on different cores */
    double bytes JB_ZERO; /* kept with the graph; planning looks at `delay` alone */
} jb_edge_options;
#define JB_EDGE(...) JB_OPTIONS(jb_edge_options, __VA_ARGS__)
JB_ADDRESSABLE(jb_edge_options)

JB_API int jb_graph_new(jb_graph **graph);
JB_API void jb_graph_free(jb_graph *graph);

/* `task` may be NULL. A failed call leaves the graph as it was. */
JB_API int jb_graph_add_task(jb_graph *graph, jb_task *task, const jb_task_options *options);

/*
 * `to` starts after `from` ends. An edge given twice counts once, with the longer delay.
 * A cycle is reported when the graph is planned.
 */
JB_API int jb_graph_add_edge(jb_graph *graph, jb_task from, jb_task to, double delay);
JB_API int jb_graph_add_edge_with(jb_graph *graph, jb_task from, jb_task to,
                                  const jb_edge_options *options);

/*
 * Makes the task run on the plan's core `core`, counting from 0, and so on that worker's thread.
 * JB_ANY_CORE unties it. Only the algorithm `auto` plans tied tasks.
 */
#define JB_ANY_CORE (-1)
JB_API int jb_graph_tie_task(jb_graph *graph, jb_task task, int core);

JB_API size_t jb_graph_task_count(const jb_graph *graph);
JB_API size_t jb_graph_edge_count(const jb_graph *graph);

/* NULL if the task has no name. Valid until the graph changes. */
JB_API const char *jb_graph_task_name(const jb_graph *graph, jb_task task);

#endif
