/* Minimum degree on the explicit elimination graph, which costs about one factorisation. */
#include "solver/linear/ordering.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* A multiplication in the dense block is this many times cheaper than a scattered one. */
    DENSE_ADVANTAGE = 12,
    /* Below one neighbour in this many, a column is worth keeping sparse. */
    SPARSE_SHARE = 6,
    UNPLACED = INT32_MAX
};

struct neighbours {
    uint32_t *items;
    size_t capacity;
    uint32_t count;
    bool is_hub; /* so well connected that it goes last, and its own list is not kept up */
};

struct elimination {
    struct jb_ordering *ordering;
    struct neighbours *lists;
    uint32_t *stamp;
    uint32_t *waiting;
    uint32_t stamp_now;
    size_t entry_capacity;
    bool failed;
};

static void append(struct elimination *state, struct neighbours *list, uint32_t item)
{
    if (list->count == list->capacity) {
        uint32_t *items = jb_grow(list->items, &list->capacity, list->count + 1, sizeof *items);
        state->failed |= !items;
        if (!items)
            return;
        list->items = items;
    }
    list->items[list->count++] = item;
}

static void connect(struct elimination *state, uint32_t a, uint32_t b)
{
    if (a == 0 || b == 0)
        return;
    append(state, &state->lists[a], b);
    append(state, &state->lists[b], a);
}

/* Drops repeats and `gone` from the list, and leaves what is left stamped. */
static void tidy(struct elimination *state, uint32_t owner, uint32_t gone)
{
    struct neighbours *list = &state->lists[owner];
    uint32_t now = ++state->stamp_now;
    uint32_t kept = 0;
    state->stamp[owner] = state->stamp[gone] = now;
    for (uint32_t k = 0; k < list->count; k++) {
        uint32_t item = list->items[k];
        list->items[kept] = item;
        kept += state->stamp[item] != now;
        state->stamp[item] = now;
    }
    list->count = kept;
}

static void read_pattern(struct elimination *state, const struct jb_system *system)
{
    for (uint32_t k = 0; k < system->link_count; k++)
        connect(state, system->links[k].from, system->links[k].to);
    for (uint32_t row = 0; row < system->row_count; row++)
        for (uint32_t k = system->first_term[row]; k < system->first_term[row + 1]; k++)
            connect(state, system->node_count + row, system->terms[k].node);
    double hub_degree = 16 + 8 * sqrt(state->ordering->size);
    for (uint32_t unknown = 0; unknown < state->ordering->size; unknown++) {
        tidy(state, unknown, unknown);
        state->lists[unknown].is_hub = state->lists[unknown].count > hub_degree;
        state->ordering->position[unknown] = UNPLACED;
        state->waiting[unknown] = unknown;
    }
}

static void eliminate(struct elimination *state, uint32_t pivot)
{
    struct jb_ordering *ordering = state->ordering;
    struct neighbours *clique = &state->lists[pivot];
    uint32_t first = ordering->first_entry[ordering->sparse_count];
    uint32_t *rows = jb_grow(ordering->entry_row, &state->entry_capacity,
                             (size_t)first + clique->count, sizeof *rows);
    state->failed |= !rows || (size_t)first + clique->count > INT32_MAX;
    ordering->entry_row = rows ? rows : ordering->entry_row;
    for (uint32_t k = 0; !state->failed && k < clique->count; k++) {
        uint32_t member = ordering->entry_row[first + k] = clique->items[k];
        if (state->lists[member].is_hub)
            continue;
        tidy(state, member, pivot);
        for (uint32_t other = 0; other < clique->count; other++)
            if (state->stamp[clique->items[other]] != state->stamp_now)
                append(state, &state->lists[member], clique->items[other]);
    }
    ordering->position[pivot] = ordering->sparse_count++;
    ordering->first_entry[ordering->sparse_count] = first + clique->count;
    ordering->steps += 0.5 * clique->count * (clique->count + 1.0);
    free(clique->items);
    *clique = (struct neighbours){0};
}

/* Sweeps with a rising limit on the degree, which is near enough to a priority queue. */
static void eliminate_sparse(struct elimination *state, double step_limit)
{
    struct jb_ordering *ordering = state->ordering;
    uint32_t left = ordering->size;
    for (uint32_t limit = 1; limit * SPARSE_SHARE < left || (limit < 8 && left > 8);) {
        uint32_t kept = 0;
        for (uint32_t k = 0; k < left; k++) {
            const struct neighbours *list = &state->lists[state->waiting[k]];
            if (list->is_hub || list->count > limit)
                state->waiting[kept++] = state->waiting[k];
            else
                eliminate(state, state->waiting[k]);
            if (state->failed || ordering->steps > step_limit)
                return;
        }
        if (kept > left - left / 8 - 1)
            limit += 1 + limit / 8;
        left = kept;
    }
}

static void place_the_rest(struct jb_ordering *ordering)
{
    uint32_t next = ordering->sparse_count;
    for (uint32_t unknown = 0; unknown < ordering->size; unknown++)
        if (ordering->position[unknown] == UNPLACED)
            ordering->position[unknown] = next++;
    for (uint32_t k = 0; k < ordering->first_entry[ordering->sparse_count]; k++)
        ordering->entry_row[k] = ordering->position[ordering->entry_row[k]];
}

int jb_ordering_find(struct jb_ordering *ordering, struct jb_arena *arena,
                     const struct jb_system *system, double step_limit)
{
    uint32_t size = system->node_count + system->row_count;
    *ordering = (struct jb_ordering){.size = size,
                                     .position = JB_ARRAY(arena, uint32_t, size),
                                     .first_entry = JB_ARRAY(arena, uint32_t, size + 1)};
    struct jb_arena scratch = {0};
    struct elimination state = {.ordering = ordering,
                                .lists = JB_ARRAY(&scratch, struct neighbours, size),
                                .stamp = JB_ARRAY(&scratch, uint32_t, size),
                                .waiting = JB_ARRAY(&scratch, uint32_t, size)};
    state.failed = arena->failed || scratch.failed;
    if (!state.failed)
        read_pattern(&state, system);
    if (!state.failed)
        eliminate_sparse(&state, step_limit);
    if (!state.failed) {
        double dense = size - ordering->sparse_count;
        ordering->steps += dense * dense * (1 + dense / 6 / DENSE_ADVANTAGE);
        if (ordering->steps > step_limit)
            ordering->steps = JB_INFINITY;
        else
            place_the_rest(ordering);
    }
    for (uint32_t unknown = 0; state.lists && unknown < size; unknown++)
        free(state.lists[unknown].items);
    jb_arena_free(&scratch);
    return state.failed ? jb_out_of_memory() : 0;
}
