/* Pairs of tasks between which a window is worth looking for. */
#ifndef JB_SOLVER_BOUND_FRAMES_H
#define JB_SOLVER_BOUND_FRAMES_H

#include "solver/model/dag.h"

/* Positions in dag->order, counting from 1: 0 is the start, and task_count + 1 is the end. */
struct jb_frame {
    uint32_t from;
    uint32_t to;
    bool is_stage; /* between neighbouring barriers, so every path goes through it */
};

struct jb_frames {
    struct jb_frame *items;
    uint32_t count;
    uint32_t *position; /* by task */
};

/* The stages that hold more tasks than there are cores, then frames from wide forks and joins. */
int jb_frames_find(struct jb_frames *frames, struct jb_arena *arena, const struct jb_dag *dag,
                   uint32_t cores);

#endif
