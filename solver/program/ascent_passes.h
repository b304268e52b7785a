/*
 * The two passes of an ascent's step. In each, only a sum along the edges has to follow the graph's
 * order. That is kept apart as the lead, so that a team can share the rest.
 */
#ifndef JB_SOLVER_PROGRAM_ASCENT_PASSES_H
#define JB_SOLVER_PROGRAM_ASCENT_PASSES_H

#include "solver/program/ascent.h"

void jb_ascent_pass_forward(struct jb_ascent *ascent);

/* Returns the joules of the new durations, or 0 if they are pinned. */
double jb_ascent_pass_back(struct jb_ascent *ascent);

/* Of the spans that lead to `slot`. */
void jb_ascent_scale_spans(struct jb_ascent *ascent, uint32_t slot, float factor);

/* What a second of the task adds to the flow's mean makespan. */
static inline float jb_ascent_weight(const struct jb_ascent *ascent, jb_task task)
{
    return ascent->flow[task] + ascent->span_weight[task] + ascent->load_weight;
}

/* For positive values. A comparison with a constant is compiled to a branch, which mispredicts. */
static inline float jb_at_least(float value, float least)
{
    return (value + least + fabsf(value - least)) / 2;
}

#endif
