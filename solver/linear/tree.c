#include "solver/linear/tree.h"

#include "solver/base/error.h"

static const uint32_t none = JB_NO_UNKNOWN;

static struct jb_tree allocate(struct jb_arena *arena, uint32_t size)
{
    return (struct jb_tree){JB_ARRAY(arena, uint32_t, size), JB_ARRAY(arena, uint32_t, size),
                            JB_ARRAY(arena, uint32_t, size), JB_ARRAY(arena, uint32_t, size)};
}

/* A row of the factor holds the columns on the ways up to it from those in the system's row. */
static void trace_rows(struct jb_tree *tree, const struct jb_pattern *pattern, uint32_t *last_row)
{
    for (uint32_t row = 0; row < pattern->size; row++) {
        uint32_t unknown = tree->unknown[row];
        tree->parent[row] = none;
        tree->height[row] = 1;
        last_row[row] = row;
        for (uint32_t k = pattern->first[unknown]; k < pattern->first[unknown + 1]; k++) {
            for (uint32_t column = tree->position[pattern->neighbours[k]];
                 column < row && last_row[column] != row; column = tree->parent[column]) {
                last_row[column] = row;
                tree->height[column]++;
                tree->parent[column] = tree->parent[column] == none ? row : tree->parent[column];
            }
        }
    }
}

/* `room` gets the size of each subtree, and then the end of what is still free of it. */
static void find_postorder(uint32_t *place, const struct jb_tree *tree, uint32_t size,
                           uint32_t *room, uint32_t *tallest_child)
{
    for (uint32_t column = 0; column < size; column++) {
        room[column] = 1;
        tallest_child[column] = none;
    }
    for (uint32_t column = 0; column < size; column++) {
        uint32_t parent = tree->parent[column];
        if (parent == none)
            continue;
        room[parent] += room[column];
        uint32_t *tallest = &tallest_child[parent];
        if (*tallest == none || tree->height[column] >= tree->height[*tallest])
            *tallest = column;
    }
    for (uint32_t column = size, room_of_roots = size; column-- > 0;) {
        uint32_t parent = tree->parent[column];
        if (parent != none && tallest_child[parent] == column) {
            place[column] = place[parent] - 1;
        } else {
            uint32_t *end = parent == none ? &room_of_roots : &room[parent];
            place[column] = *end - 1;
            *end -= room[column];
        }
        room[column] =
            place[column] - (tallest_child[column] == none ? 0 : room[tallest_child[column]]);
    }
}

int jb_tree_find(struct jb_tree *tree, struct jb_arena *arena, const struct jb_pattern *pattern,
                 const uint32_t *order)
{
    uint32_t size = pattern->size;
    struct jb_arena scratch = {0};
    struct jb_tree given = allocate(&scratch, size);
    uint32_t *place = JB_ARRAY(&scratch, uint32_t, size);
    uint32_t *spare = JB_ARRAY(&scratch, uint32_t, 2 * (size_t)size);
    *tree = allocate(arena, size);
    int status = scratch.failed || arena->failed ? jb_out_of_memory() : 0;
    for (uint32_t k = 0; status == 0 && k < size; k++)
        given.position[given.unknown[k] = order[k]] = k;
    if (status == 0) {
        trace_rows(&given, pattern, spare);
        find_postorder(place, &given, size, spare, spare + size);
    }
    for (uint32_t k = 0; status == 0 && k < size; k++) {
        tree->position[tree->unknown[place[k]] = order[k]] = place[k];
        tree->parent[place[k]] = given.parent[k] == none ? none : place[given.parent[k]];
        tree->height[place[k]] = given.height[k];
    }
    jb_arena_free(&scratch);
    return status;
}
