/* The inside of a graph. */
#ifndef JB_SOLVER_MODEL_GRAPH_H
#define JB_SOLVER_MODEL_GRAPH_H

#include "solver/model/accesses.h"
#include "solver/model/cost.h"
#include "solver/model/dag.h"

#include <pthread.h>

enum {
    JB_MAX_TASKS = 100000000,
    JB_MAX_EDGES = 1000000000
};

struct jb_task_record {
    const char *name; /* or NULL */
    const char *kind; /* or NULL */
    jb_task_fn run;
    void *arg;
    struct jb_cost cost;
    uint32_t tie; /* 1 + the core that it must run on, or 0 */
};

struct jb_graph {
    struct jb_task_record *tasks;
    struct jb_edge *edges;
    uint32_t task_count;
    uint32_t edge_count;
    size_t task_capacity;
    size_t edge_capacity;
    struct jb_arena arena;  /* names, curves and `dag` */
    struct jb_dag dag;      /* filled in a snapshot only */
    uint32_t assumed_count; /* likewise: the tasks that were given no cost */
    struct jb_accesses accesses;
    pthread_mutex_t lock; /* held by the public calls that change the graph */
};

/* Appends a copy of `record`, whose cost is valid, with its own strings and curve. */
int jb_graph_append(jb_graph *graph, const struct jb_task_record *record);

struct jb_number_text {
    char text[sizeof "4294967295"];
};

/* The task's name, else its number, which is written to `number`. */
const char *jb_graph_task_id(const jb_graph *graph, jb_task task, struct jb_number_text *number);

/* The same, valid to the end of the enclosing block. */
#define JB_TASK_ID(graph, task) jb_graph_task_id(graph, task, &(struct jb_number_text){{0}})

#endif
