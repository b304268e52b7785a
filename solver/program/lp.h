/*
 * The linear form that every program takes. Its unknowns are nodes, which are points or spans of
 * time. A link says node[to] - node[from] >= length; link j < task_count adds task j's duration to
 * its length. A row says that a weighted sum of nodes is at least its floor, in seconds.
 */
#ifndef JB_SOLVER_PROGRAM_LP_H
#define JB_SOLVER_PROGRAM_LP_H

#include "solver/base/memory.h"
#include "solver/linear/system.h"

enum {
    JB_NODE_ORIGIN, /* held at 0 */
    JB_NODE_MAKESPAN,
    JB_NODE_FIRST_EXTRA
};

struct jb_lp_size {
    size_t nodes;
    size_t links;
    size_t rows;
    size_t terms;
};

struct jb_lp {
    uint32_t node_count;
    uint32_t link_count;
    uint32_t row_count;
    uint32_t term_count;
    struct jb_link *links;
    double *length;
    uint32_t *first_term;
    struct jb_term *terms;
    double *floor;
    struct jb_arena arena;
};

/* Makes room for `size`, and for the target's own link or row. */
int jb_lp_init(struct jb_lp *lp, struct jb_lp_size size);

static inline void jb_lp_add_link(struct jb_lp *lp, uint32_t from, uint32_t to, double length)
{
    lp->links[lp->link_count] = (struct jb_link){from, to};
    lp->length[lp->link_count++] = length;
}

static inline void jb_lp_add_term(struct jb_lp *lp, uint32_t node, double factor)
{
    if (node != JB_NODE_ORIGIN)
        lp->terms[lp->term_count++] = (struct jb_term){node, factor};
}

static inline void jb_lp_end_row(struct jb_lp *lp, double floor)
{
    lp->floor[lp->row_count++] = floor;
    lp->first_term[lp->row_count] = lp->term_count;
}

#endif
