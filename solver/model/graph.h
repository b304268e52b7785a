/* The inside of a graph. */
#ifndef JB_SOLVER_MODEL_GRAPH_H
#define JB_SOLVER_MODEL_GRAPH_H

#include "solver/base/latch.h"
#include "solver/model/accesses.h"
#include "solver/model/dag.h"
#include "solver/model/profiles.h"

enum {
    JB_MAX_TASKS = 100000000,
    JB_MAX_EDGES = 1000000000
};

struct jb_task_record {
    const char *name; /* or NULL */
    void *arg;
    uint32_t profile;
    uint32_t tie; /* 1 + the core that it must run on, or 0 */
};

struct jb_graph {
    struct jb_task_record *tasks;
    uint32_t task_count;
    size_t task_capacity;
    struct jb_profiles profiles;
    struct jb_edges edges;
    struct jb_arena arena;  /* names and `dag` */
    struct jb_dag dag;      /* filled in a snapshot only */
    uint32_t assumed_count; /* likewise: the tasks that were given no cost */
    struct jb_accesses accesses;
    struct jb_latch latch; /* held by the public calls that change the graph */
};

static inline const struct jb_profile *jb_graph_profile(const jb_graph *graph, jb_task task)
{
    return &graph->profiles.items[graph->tasks[task].profile];
}

static inline const struct jb_cost *jb_graph_cost(const jb_graph *graph, jb_task task)
{
    return &jb_graph_profile(graph, task)->cost;
}

static inline struct jb_edge jb_graph_edge(const jb_graph *graph, uint32_t edge)
{
    return jb_edges_get(&graph->edges, edge);
}

/* A profile that is this task's alone, valid until the graph changes. NULL for lack of memory. */
struct jb_profile *jb_graph_edit_profile(jb_graph *graph, jb_task task);

/* Has runs learn the task's cost, with its `seconds` as the first guess. Curves are not learned. */
int jb_graph_mark_assumed(jb_graph *graph, jb_task task);

struct jb_number_text {
    char text[sizeof "4294967295"];
};

/* The task's name, else its number, which is written to `number`. */
const char *jb_graph_task_id(const jb_graph *graph, jb_task task, struct jb_number_text *number);

/* The same, valid to the end of the enclosing block. */
#define JB_TASK_ID(graph, task) jb_graph_task_id(graph, task, &(struct jb_number_text){{0}})

#endif
