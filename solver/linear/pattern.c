#include "solver/linear/pattern.h"

#include "solver/base/error.h"

/* Only counts while there is no room for the neighbours. */
static void connect(struct jb_pattern *pattern, uint32_t a, uint32_t b)
{
    if (a == 0 || b == 0)
        return;
    if (!pattern->neighbours) {
        pattern->first[a]++;
        pattern->first[b]++;
        return;
    }
    pattern->neighbours[--pattern->first[a]] = b;
    pattern->neighbours[--pattern->first[b]] = a;
}

static void connect_all(struct jb_pattern *pattern, const struct jb_system *system)
{
    for (uint32_t k = 0; k < system->link_count; k++)
        connect(pattern, system->links[k].from, system->links[k].to);
    for (uint32_t row = 0; row < system->row_count; row++)
        for (uint32_t k = system->first_term[row]; k < system->first_term[row + 1]; k++)
            connect(pattern, system->node_count + row, system->terms[k].node);
}

/* No unknown lists node 0, so 0 in `listed_by` means nobody. */
static void drop_repeats(struct jb_pattern *pattern, uint32_t *listed_by)
{
    uint32_t kept = 0;
    for (uint32_t unknown = 0, k = 0; unknown < pattern->size; unknown++) {
        pattern->first[unknown] = kept;
        for (; k < pattern->first[unknown + 1]; k++) {
            uint32_t other = pattern->neighbours[kept] = pattern->neighbours[k];
            kept += listed_by[other] != unknown;
            listed_by[other] = unknown;
        }
    }
    pattern->first[pattern->size] = kept;
}

int jb_pattern_find(struct jb_pattern *pattern, struct jb_arena *arena,
                    const struct jb_system *system)
{
    uint32_t size = system->node_count + system->row_count;
    size_t ends = 2 * ((size_t)system->link_count + system->first_term[system->row_count]);
    if (ends > UINT32_MAX)
        return jb_fail(JB_ERROR_MEMORY, "the graph's convex program has too many unknowns");
    *pattern = (struct jb_pattern){.size = size, .first = JB_ARRAY(arena, uint32_t, size + 1)};
    uint32_t *neighbours = JB_ARRAY(arena, uint32_t, ends);
    uint32_t *listed_by = JB_ARRAY(arena, uint32_t, size);
    if (arena->failed)
        return jb_out_of_memory();
    connect_all(pattern, system);
    for (uint32_t unknown = 1; unknown <= size; unknown++)
        pattern->first[unknown] += pattern->first[unknown - 1];
    pattern->neighbours = neighbours;
    connect_all(pattern, system);
    drop_repeats(pattern, listed_by);
    return 0;
}
