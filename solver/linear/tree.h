/* The elimination tree: a column's parent is the first of its rows below the diagonal. */
#ifndef JB_SOLVER_LINEAR_TREE_H
#define JB_SOLVER_LINEAR_TREE_H

#include "solver/linear/pattern.h"

/* All but `position` are by position. Each column follows right after its descendants. */
struct jb_tree {
    uint32_t *position;
    uint32_t *unknown;
    uint32_t *parent; /* or JB_NO_UNKNOWN */
    uint32_t *height; /* its rows in the factor, with the diagonal */
};

/* The positions give the same factor as `order`, and put each column's tallest child last. */
int jb_tree_find(struct jb_tree *tree, struct jb_arena *arena, const struct jb_pattern *pattern,
                 const uint32_t *order);

#endif
