/*
 * The linear system of one interior-point step:
 *
 *     [ L   W' ] [ potentials ]     L: the Laplacian of a network with node 0 held at 0
 *     [ W  -R  ] [ currents   ]     W: sparse rows;  R: their positive resistances
 *
 * A vector holds the nodes, then the rows.
 */
#ifndef JB_SOLVER_LINEAR_SYSTEM_H
#define JB_SOLVER_LINEAR_SYSTEM_H

#include <stdint.h>

struct jb_link {
    uint32_t from;
    uint32_t to;
};

struct jb_term {
    uint32_t node;
    double factor;
};

/* The values change from step to step; the pattern does not. */
struct jb_system {
    uint32_t node_count;
    uint32_t link_count;
    uint32_t row_count;
    const struct jb_link *links;
    const double *conductance;
    const uint32_t *first_term;
    const struct jb_term *terms;
    const double *resistance;
};

#endif
