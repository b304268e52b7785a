/*
 * The points of each task's curve that the linear form may mix. A hull gives its vertices. A smooth
 * curve gives points that crowd around a focus, which closes in on the optimum round by round.
 */
#ifndef JB_SOLVER_PROGRAM_SAMPLES_H
#define JB_SOLVER_PROGRAM_SAMPLES_H

#include "solver/curve/curves.h"

struct jb_sample {
    double seconds;
    double joules;
};

struct jb_samples {
    uint32_t task_count;
    uint32_t capacity; /* of `points` */
    uint32_t *first;   /* by task; each task's samples rise in duration */
    struct jb_sample *points;
    double *focus;
    double *spacing; /* relative, around the focus; 0 before the first round */
    struct jb_arena arena;
};

int jb_samples_init(struct jb_samples *samples, const struct jb_curves *curves);

void jb_samples_take_shortest(struct jb_samples *samples, const struct jb_curves *curves);

/* Includes the durations of a `feasible` point, so that the linear form has one. */
void jb_samples_take(struct jb_samples *samples, const struct jb_curves *curves,
                     const double *focus, const double *feasible);

#endif
