/* The tasks inside one frame, and the longest windows that can be made of them. */
#ifndef JB_SOLVER_BOUND_SURVEY_H
#define JB_SOLVER_BOUND_SURVEY_H

#include "solver/base/heap.h"
#include "solver/base/team.h"
#include "solver/bound/frames.h"
#include "solver/program/span.h"

struct jb_survey {
    const struct jb_dag *dag;
    const uint32_t *position;
    const double *shortest;
    uint32_t cores;
    struct jb_frame frame;
    double *head; /* by task, at top speed; negative outside the frame */
    double *tail;
    struct jb_keyed *inside; /* by falling tail */
    uint32_t inside_count;
    struct jb_keyed *chosen; /* scratch */
    struct jb_keyed *spare;
    struct jb_team *team; /* may be set after jb_survey_init() */
    double steps;
};

/* Test `arena->failed` afterwards. */
void jb_survey_init(struct jb_survey *survey, struct jb_arena *arena, const struct jb_dag *dag,
                    const uint32_t *position, const double *shortest, uint32_t cores);
void jb_survey_frame(struct jb_survey *survey, struct jb_frame frame);

/* Each returns the length of the window that it finds, or 0. The span gets no members yet. */
double jb_survey_load(struct jb_survey *survey, const double *durations, struct jb_span *span);
double jb_survey_rounds(struct jb_survey *survey, struct jb_span *span);

/* Fills in the `member_count` members of a load window. */
void jb_survey_members(const struct jb_survey *survey, const struct jb_window *window,
                       jb_task *members);

#endif
