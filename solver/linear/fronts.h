/*
 * The shape of a factor. Neighbouring columns with about the same rows form a front, which is
 * eliminated as one dense matrix. What is left of that goes to a later front, its parent.
 */
#ifndef JB_SOLVER_LINEAR_FRONTS_H
#define JB_SOLVER_LINEAR_FRONTS_H

#include "solver/linear/pattern.h"

struct jb_front {
    uint32_t *rows; /* rising positions; the first `width` are its own columns */
    uint32_t height;
    uint32_t width;
    uint32_t child_count; /* the latest of the fronts before it that have no earlier parent */
    size_t first_value;   /* its columns take `height` values each */
};

struct jb_fronts {
    uint32_t size;
    uint32_t *position; /* of each unknown */
    uint32_t *front_at; /* by position */
    struct jb_front *items;
    uint32_t count;
    uint32_t tallest;
    size_t value_count;
    size_t most_left; /* values that wait for their parents at one time */
    double steps;     /* that one factorisation and its solves take */
};

/* Gives up, with infinite `steps`, once a factorisation is known to exceed `step_limit`. */
int jb_fronts_find(struct jb_fronts *fronts, struct jb_arena *arena, const struct jb_system *system,
                   double step_limit);

/* The lower triangle of the rows that are not the front's own. */
static inline size_t jb_front_left(const struct jb_front *front)
{
    size_t side = front->height - front->width;
    return side * (side + 1) / 2;
}

#endif
