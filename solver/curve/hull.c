#include "solver/curve/hull.h"

#include <stdlib.h>

static int compare_vertices(const void *left, const void *right)
{
    const struct jb_vertex *a = left;
    const struct jb_vertex *b = right;
    if (a->seconds != b->seconds)
        return a->seconds < b->seconds ? -1 : 1;
    if (a->joules != b->joules)
        return a->joules < b->joules ? -1 : 1;
    if (a->speed != b->speed)
        return a->speed > b->speed ? -1 : 1;
    return (a->mhz > b->mhz) - (a->mhz < b->mhz);
}

static bool lies_below(const struct jb_vertex *before, const struct jb_vertex *middle,
                       const struct jb_vertex *after)
{
    return (middle->joules - before->joules) * (after->seconds - before->seconds) <
           (after->joules - before->joules) * (middle->seconds - before->seconds);
}

uint32_t jb_lower_hull(struct jb_vertex *vertices, size_t count)
{
    qsort(vertices, count, sizeof *vertices, compare_vertices);
    uint32_t size = 0;
    for (size_t k = 0; k < count; k++) {
        if (size > 0 && vertices[k].seconds == vertices[size - 1].seconds)
            continue;
        while (size > 1 && !lies_below(&vertices[size - 2], &vertices[size - 1], &vertices[k]))
            size--;
        vertices[size++] = vertices[k];
    }
    return size;
}
