/*
 * An approximate factor in near-linear time, for systems with few rows. Eliminating a node joins
 * all its neighbours; here a random tree with the same expectation stands for that clique
 * (Kyng and Sachdeva, "Approximate Gaussian elimination for Laplacians", 2016).
 */
#ifndef JB_SOLVER_LINEAR_SAMPLED_H
#define JB_SOLVER_LINEAR_SAMPLED_H

#include "solver/base/heap.h"
#include "solver/linear/dense.h"
#include "solver/linear/system.h"

struct jb_sampled_factor {
    uint32_t node_count;
    struct jb_sampled_column *columns; /* in the order of elimination */
    struct jb_sampled_entry *entries;
    size_t entry_count;
    size_t entry_capacity;
    double *row_images; /* each row after the forward substitution */
    struct jb_dense schur;

    /* The network while it is eliminated. */
    struct jb_sampled_node *nodes;
    struct jb_half_link *halves;
    struct jb_keyed *star;
    struct jb_keyed *spare;
    double *weight_up_to;
    uint32_t *waiting;
    uint64_t random;
    struct jb_arena arena;
};

int jb_sampled_init(struct jb_sampled_factor *factor, const struct jb_system *system);
void jb_sampled_free(struct jb_sampled_factor *factor);

int jb_sampled_update(struct jb_sampled_factor *factor, const struct jb_system *system);

/* The rows' equations hold exactly, the nodes' approximately. */
void jb_sampled_solve(const struct jb_sampled_factor *factor, const double *right,
                      double *solution);

#endif
