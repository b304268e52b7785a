#include "solver/model/edges.h"

#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <string.h>

/* A column that is new starts with a zero for each edge. False for lack of memory. */
static bool fit_column(double **column, const struct jb_edges *edges, size_t capacity,
                       bool is_needed)
{
    if (*column ? capacity == edges->capacity : !is_needed)
        return true;
    double *fitted = jb_bulk_resize(*column, capacity, sizeof *fitted);
    if (!fitted)
        return false;
    if (!*column)
        memset(fitted, 0, edges->count * sizeof *fitted);
    *column = fitted;
    return true;
}

int jb_edges_reserve(struct jb_edges *edges, size_t count, struct jb_edge like)
{
    size_t capacity = edges->capacity;
    struct jb_ends *ends = jb_grow_bulk(edges->ends, &capacity, count, sizeof *ends);
    if (!ends)
        return jb_out_of_memory();
    edges->ends = ends;
    if (!fit_column(&edges->delays, edges, capacity, like.delay != 0) ||
        !fit_column(&edges->bytes, edges, capacity, like.bytes != 0))
        return jb_out_of_memory();
    edges->capacity = (uint32_t)capacity;
    return 0;
}

int jb_edges_copy(struct jb_edges *to, const struct jb_edges *from)
{
    int status = jb_edges_reserve(
        to, from->count,
        (struct jb_edge){.delay = from->delays != NULL, .bytes = from->bytes != NULL});
    if (status || from->count == 0)
        return status;
    to->count = from->count;
    memcpy(to->ends, from->ends, from->count * sizeof *to->ends);
    if (from->delays)
        memcpy(to->delays, from->delays, from->count * sizeof *to->delays);
    if (from->bytes)
        memcpy(to->bytes, from->bytes, from->count * sizeof *to->bytes);
    return 0;
}

void jb_edges_free(struct jb_edges *edges)
{
    jb_bulk_free(edges->ends);
    jb_bulk_free(edges->delays);
    jb_bulk_free(edges->bytes);
    *edges = (struct jb_edges){0};
}
