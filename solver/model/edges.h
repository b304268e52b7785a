/* A list of edges. Most graphs have no delays and no sizes, and spend no memory on them. */
#ifndef JB_SOLVER_MODEL_EDGES_H
#define JB_SOLVER_MODEL_EDGES_H

#include <joulebound/graph.h>

struct jb_edge {
    jb_task from;
    jb_task to;
    double delay;
    double bytes;
};

struct jb_ends {
    jb_task from;
    jb_task to;
};

/* Start from {0}. */
struct jb_edges {
    struct jb_ends *ends;
    double *delays; /* NULL stands for all zeros */
    double *bytes;  /* likewise */
    uint32_t count;
    uint32_t capacity;
};

/* Makes room for `count` edges in all. What `like` has besides its ends, each of them may have. */
int jb_edges_reserve(struct jb_edges *edges, size_t count, struct jb_edge like);

/* `to` starts as {0}. Free it even if this fails. */
int jb_edges_copy(struct jb_edges *to, const struct jb_edges *from);

void jb_edges_free(struct jb_edges *edges);

static inline struct jb_edge jb_edges_get(const struct jb_edges *edges, uint32_t index)
{
    return (struct jb_edge){edges->ends[index].from, edges->ends[index].to,
                            edges->delays ? edges->delays[index] : 0,
                            edges->bytes ? edges->bytes[index] : 0};
}

/* There must be room for the edge. */
static inline void jb_edges_put(struct jb_edges *edges, uint32_t index, struct jb_edge edge)
{
    edges->ends[index] = (struct jb_ends){edge.from, edge.to};
    if (edges->delays)
        edges->delays[index] = edge.delay;
    if (edges->bytes)
        edges->bytes[index] = edge.bytes;
}

static inline int jb_edges_append(struct jb_edges *edges, struct jb_edge edge)
{
    bool fits = edges->count < edges->capacity && (edges->delays || edge.delay == 0) &&
                (edges->bytes || edge.bytes == 0);
    int status = fits ? 0 : jb_edges_reserve(edges, edges->count + (size_t)1, edge);
    if (status == 0)
        jb_edges_put(edges, edges->count++, edge);
    return status;
}

#endif
