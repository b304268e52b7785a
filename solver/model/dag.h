/* Adjacency lists and a topological order. */
#ifndef JB_SOLVER_MODEL_DAG_H
#define JB_SOLVER_MODEL_DAG_H

#include "solver/base/memory.h"
#include "solver/model/edges.h"

/* An edge seen from one end; `task` is the other end. */
struct jb_arc {
    jb_task task;
    uint32_t edge;
};

struct jb_dag {
    uint32_t task_count;
    uint32_t edge_count;
    uint32_t *first_out; /* task j's successors are out[first_out[j]] to out[first_out[j + 1]] */
    uint32_t *first_in;
    struct jb_arc *out;
    struct jb_arc *in;
    const double *delays;   /* by edge; NULL stands for all zeros */
    jb_task *order;         /* predecessors first */
    uint32_t *ties;         /* by task, as in its record; NULL if no task is tied */
    uint32_t ordered_count; /* less than task_count if the edges form a cycle */
};

#define JB_EACH_SUCCESSOR(arc, dag, j)                                                             \
    for (const struct jb_arc *(arc) = (dag)->out + (dag)->first_out[j];                            \
         (arc) < (dag)->out + (dag)->first_out[(j) + 1]; (arc)++)
#define JB_EACH_PREDECESSOR(arc, dag, j)                                                           \
    for (const struct jb_arc *(arc) = (dag)->in + (dag)->first_in[j];                              \
         (arc) < (dag)->in + (dag)->first_in[(j) + 1]; (arc)++)

static inline double jb_arc_delay(const struct jb_dag *dag, const struct jb_arc *arc)
{
    return dag->delays ? dag->delays[arc->edge] : 0;
}

/*
 * The arrays belong to `arena`, but for the delays, which are borrowed. A cycle is no error here:
 * see `ordered_count`.
 */
int jb_dag_build(struct jb_dag *dag, struct jb_arena *arena, uint32_t task_count,
                 const struct jb_edges *edges);

/* Room in `scratch` for the ends of `most` edges; if `model` has delays, in `arena` for theirs. */
struct jb_edges jb_dag_edges_like(const struct jb_dag *model, size_t most, struct jb_arena *scratch,
                                  struct jb_arena *arena);

#endif
