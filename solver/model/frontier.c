#include "solver/model/frontier.h"

#include <stdlib.h>

void jb_frontier_free(jb_frontier *frontier)
{
    if (!frontier)
        return;
    jb_plan_free(frontier->heading);
    free(frontier->points);
    free(frontier);
}

const jb_frontier_point *jb_frontier_points(const jb_frontier *frontier, size_t *count)
{
    if (count)
        *count = frontier->point_count;
    return frontier->points;
}

const char *jb_frontier_note(const jb_frontier *frontier, size_t index)
{
    return jb_plan_note(frontier->heading, index);
}
