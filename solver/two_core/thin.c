/*
 * An interior point spreads time over every pair that is as good as any other, and each pair costs
 * a preemption. Give each task two vertices, one for each side of a pair. The pairs then form a
 * bipartite graph, whose cycles can be cancelled until a forest is left.
 */
#include "solver/base/error.h"
#include "solver/two_core/pairs.h"

struct vertex {
    struct jb_pair *up; /* the pair to its parent, or NULL at a root */
    size_t visit;
};

static uint32_t end_of(const struct jb_pair *pair, uint32_t side)
{
    return 2 * pair->tasks[side] + side;
}

static uint32_t parent_of(const struct vertex *vertices, uint32_t vertex)
{
    return end_of(vertices[vertex].up, 1 - vertex % 2);
}

/* Makes `vertex` the root of its tree, and hangs the tree from `pair`. */
static void hang(struct vertex *vertices, uint32_t vertex, struct jb_pair *pair)
{
    while (pair) {
        struct jb_pair *former = vertices[vertex].up;
        vertices[vertex].up = pair;
        pair = former;
        vertex = former ? end_of(former, 1 - vertex % 2) : vertex;
    }
}

/* Returns UINT32_MAX if the ends of the pair are in different trees. */
static uint32_t common_ancestor(struct vertex *vertices, const struct jb_pair *pair, size_t visit)
{
    uint32_t vertex = end_of(pair, 0);
    for (; vertices[vertex].up; vertex = parent_of(vertices, vertex))
        vertices[vertex].visit = visit;
    vertices[vertex].visit = visit;
    for (vertex = end_of(pair, 1); vertices[vertex].visit != visit;
         vertex = parent_of(vertices, vertex))
        if (!vertices[vertex].up)
            return UINT32_MAX;
    return vertex;
}

/* Takes time from `pair` and from every other pair of its cycle, until one of them has none. */
static void cancel_cycle(struct vertex *vertices, struct jb_pair *pair, uint32_t top)
{
    double amount = pair->seconds;
    uint32_t emptied = UINT32_MAX;
    for (uint32_t side = 0; side < 2; side++) {
        for (uint32_t v = end_of(pair, side); v != top; v = parent_of(vertices, v)) {
            if (v % 2 != side && vertices[v].up->seconds < amount) {
                amount = vertices[v].up->seconds;
                emptied = v;
            }
        }
    }
    for (uint32_t side = 0; side < 2; side++)
        for (uint32_t v = end_of(pair, side); v != top; v = parent_of(vertices, v))
            vertices[v].up->seconds += v % 2 == side ? amount : -amount;
    pair->seconds -= amount;
    if (emptied != UINT32_MAX) {
        vertices[emptied].up = NULL;
        hang(vertices, end_of(pair, 0), pair);
    }
}

int jb_pairs_thin_out(struct jb_pairs *pairs, uint32_t task_count)
{
    struct jb_arena arena = {0};
    struct vertex *vertices = JB_ARRAY(&arena, struct vertex, 2 * (size_t)task_count);
    if (!vertices)
        return jb_out_of_memory();
    for (size_t k = 0; k < pairs->count; k++) {
        uint32_t top = common_ancestor(vertices, &pairs->items[k], k + 1);
        if (top == UINT32_MAX)
            hang(vertices, end_of(&pairs->items[k], 0), &pairs->items[k]);
        else
            cancel_cycle(vertices, &pairs->items[k], top);
    }
    jb_arena_free(&arena);
    size_t kept = 0;
    for (size_t k = 0; k < pairs->count; k++)
        if (pairs->items[k].seconds > 0)
            pairs->items[kept++] = pairs->items[k];
    pairs->count = kept;
    return 0;
}
