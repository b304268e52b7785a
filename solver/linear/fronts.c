#include "solver/linear/fronts.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"
#include "solver/linear/dense.h"
#include "solver/linear/ordering.h"
#include "solver/linear/tree.h"

/* A front takes in its parent column if the zeros that it then stores are few. */
static const double free_zeros = 12;
static const double most_share_of_zeros = 0.12;

static const double steps_per_front = 20;
static const double steps_per_value = 1.5; /* the solves */
static const double steps_per_value_left = 0.6;

static bool takes_column(const struct jb_front *front, const struct jb_tree *tree, uint32_t column,
                         double entries)
{
    double width = front->width + 1;
    double stored = width * (tree->height[column] + (width - 1) / 2);
    return tree->parent[column - 1] == column &&
           stored - entries - tree->height[column] <= free_zeros + most_share_of_zeros * stored;
}

static void group_columns(struct jb_fronts *fronts, const struct jb_tree *tree)
{
    struct jb_front *front = NULL;
    double entries = 0;
    for (uint32_t column = 0; column < fronts->size; column++) {
        if (!front || !takes_column(front, tree, column, entries)) {
            front = &fronts->items[fronts->count++];
            entries = 0;
        }
        front->height = front->width++ + tree->height[column];
        entries += tree->height[column];
        fronts->front_at[column] = fronts->count - 1;
    }
}

/* Fills `parents`, and returns the number of rows in all fronts. */
static size_t measure(struct jb_fronts *fronts, const struct jb_tree *tree, uint32_t *parents,
                      size_t *left_for)
{
    size_t row_count = 0;
    size_t left = 0;
    for (uint32_t f = 0, end = 0; f < fronts->count; f++) {
        struct jb_front *front = &fronts->items[f];
        end += front->width;
        front->first_value = fronts->value_count;
        fronts->value_count += (size_t)front->height * front->width;
        fronts->tallest = front->height > fronts->tallest ? front->height : fronts->tallest;
        fronts->steps += steps_per_front + jb_dense_arithmetic_steps(front->height, front->width) +
                         steps_per_value * front->height * front->width +
                         steps_per_value_left * (double)jb_front_left(front);
        row_count += front->height;
        left = left - left_for[f] + jb_front_left(front);
        fronts->most_left = left > fronts->most_left ? left : fronts->most_left;
        parents[f] = tree->parent[end - 1];
        if (parents[f] == JB_NO_UNKNOWN)
            continue;
        parents[f] = fronts->front_at[parents[f]];
        fronts->items[parents[f]].child_count++;
        left_for[parents[f]] += jb_front_left(front);
    }
    return row_count;
}

/* Row by row, as the tree was traced, so that each front's rows come out sorted. */
static void list_rows(struct jb_fronts *fronts, const struct jb_pattern *pattern,
                      const struct jb_tree *tree, const uint32_t *parents, uint32_t *rows)
{
    for (struct jb_front *front = fronts->items; front < fronts->items + fronts->count; front++) {
        front->rows = rows;
        rows += front->height;
        front->height = 0;
    }
    for (uint32_t row = 0; row < fronts->size; row++) {
        struct jb_front *own = &fronts->items[fronts->front_at[row]];
        own->rows[own->height++] = row;
        uint32_t unknown = tree->unknown[row];
        for (uint32_t k = pattern->first[unknown]; k < pattern->first[unknown + 1]; k++) {
            uint32_t column = tree->position[pattern->neighbours[k]];
            for (uint32_t f = fronts->front_at[column]; column < row; f = parents[f]) {
                struct jb_front *front = &fronts->items[f];
                if (front->rows[front->height - 1] == row)
                    break;
                front->rows[front->height++] = row;
            }
        }
    }
}

static int find_from(struct jb_fronts *fronts, struct jb_arena *arena, struct jb_arena *scratch,
                     const struct jb_pattern *pattern, double step_limit)
{
    uint32_t size = pattern->size;
    uint32_t *order = JB_ARRAY(scratch, uint32_t, size);
    bool is_found = false;
    int status =
        order ? jb_ordering_find(order, &is_found, pattern, step_limit) : jb_out_of_memory();
    struct jb_tree tree;
    if (!is_found || (status = jb_tree_find(&tree, scratch, pattern, order)) != 0)
        return status;

    fronts->position = jb_arena_copy(arena, tree.position, size, sizeof *tree.position);
    fronts->front_at = JB_ARRAY(arena, uint32_t, size);
    fronts->items = JB_ARRAY(arena, struct jb_front, size);
    uint32_t *parents = JB_ARRAY(scratch, uint32_t, size);
    size_t *left_for = JB_ARRAY(scratch, size_t, size);
    if (arena->failed || scratch->failed)
        return jb_out_of_memory();
    group_columns(fronts, &tree);
    fronts->steps = 0;
    size_t row_count = measure(fronts, &tree, parents, left_for);
    if (fronts->steps > step_limit) {
        fronts->steps = JB_INFINITY;
        return 0;
    }
    uint32_t *rows = JB_ARRAY(arena, uint32_t, row_count);
    if (!rows)
        return jb_out_of_memory();
    list_rows(fronts, pattern, &tree, parents, rows);
    return 0;
}

int jb_fronts_find(struct jb_fronts *fronts, struct jb_arena *arena, const struct jb_system *system,
                   double step_limit)
{
    *fronts =
        (struct jb_fronts){.size = system->node_count + system->row_count, .steps = JB_INFINITY};
    struct jb_arena scratch = {0};
    struct jb_pattern pattern;
    int status = jb_pattern_find(&pattern, &scratch, system);
    if (status == 0)
        status = find_from(fronts, arena, &scratch, &pattern, step_limit);
    jb_arena_free(&scratch);
    return status;
}
