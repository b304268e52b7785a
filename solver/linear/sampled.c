#include "solver/linear/sampled.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"
#include "solver/base/sort.h"

#include <stdlib.h>
#include <string.h>

struct jb_sampled_column {
    uint32_t node;
    uint32_t count;
    double inverse_pivot;
};

struct jb_sampled_entry {
    uint32_t node;
    double share;
};

/* Half 2k and half 2k + 1 are link k, as its two ends list it. A dead link leads to node 0. */
struct jb_half_link {
    uint32_t next;
    uint32_t node;
    double weight;
};

struct jb_sampled_node {
    uint32_t first_half;
    uint32_t degree;
    uint32_t in_star; /* its index there, valid if that entry leads back to it */
    double grounding;
};

static const uint32_t end_of_list = UINT32_MAX;

int jb_sampled_init(struct jb_sampled_factor *factor, const struct jb_system *system)
{
    uint32_t count = system->node_count;
    *factor = (struct jb_sampled_factor){.node_count = count};
    struct jb_arena *arena = &factor->arena;
    factor->columns = JB_ARRAY(arena, struct jb_sampled_column, count);
    factor->row_images = JB_ARRAY(arena, double, (size_t)count * system->row_count);
    factor->nodes = JB_ARRAY(arena, struct jb_sampled_node, count);
    factor->halves = JB_ARRAY(arena, struct jb_half_link, 2 * (size_t)system->link_count);
    factor->star = JB_ARRAY(arena, struct jb_keyed, count);
    factor->spare = JB_ARRAY(arena, struct jb_keyed, count);
    factor->weight_up_to = JB_ARRAY(arena, double, count);
    factor->waiting = JB_ARRAY(arena, uint32_t, count);
    jb_dense_init(&factor->schur, arena, system->row_count);
    return arena->failed ? jb_out_of_memory() : 0;
}

void jb_sampled_free(struct jb_sampled_factor *factor)
{
    free(factor->entries);
    jb_arena_free(&factor->arena);
    *factor = (struct jb_sampled_factor){0};
}

static inline void attach(struct jb_sampled_factor *factor, uint32_t owner, uint32_t half,
                          uint32_t other, double weight)
{
    struct jb_sampled_node *node = &factor->nodes[owner];
    factor->halves[half] = (struct jb_half_link){node->first_half, other, weight};
    node->first_half = half;
    node->degree++;
}

static void load_network(struct jb_sampled_factor *factor, const struct jb_system *system)
{
    for (uint32_t node = 0; node < factor->node_count; node++)
        factor->nodes[node] = (struct jb_sampled_node){.first_half = end_of_list};
    for (uint32_t k = 0; k < system->link_count; k++) {
        struct jb_link link = system->links[k];
        if (link.from == 0 || link.to == 0) {
            factor->nodes[link.from + link.to].grounding += system->conductance[k];
        } else {
            attach(factor, link.from, 2 * k, link.to, system->conductance[k]);
            attach(factor, link.to, 2 * k + 1, link.from, system->conductance[k]);
        }
    }
}

static inline void cut_link(struct jb_sampled_factor *factor, uint32_t half)
{
    factor->nodes[factor->halves[half].node].degree--;
    factor->halves[half ^ 1].node = 0;
}

/* Fills `star` with one half for each neighbour, lightest first. */
static uint32_t gather_star(struct jb_sampled_factor *factor, uint32_t centre)
{
    const struct jb_half_link *halves = factor->halves;
    uint32_t count = 0;
    for (uint32_t h = factor->nodes[centre].first_half; h != end_of_list; h = halves[h].next) {
        if (halves[h].node == 0)
            continue;
        uint32_t *at = &factor->nodes[halves[h].node].in_star;
        if (*at < count && halves[factor->star[*at].item].node == halves[h].node) {
            factor->star[*at].key += halves[h].weight;
            cut_link(factor, h);
        } else {
            *at = count;
            factor->star[count++] = (struct jb_keyed){halves[h].weight, h};
        }
    }
    jb_sort_keyed(factor->star, factor->spare, count);
    return count;
}

/* One of the neighbours after `k`, with a chance in proportion to its weight. */
static uint32_t pick_heavier(struct jb_sampled_factor *factor, uint32_t k, uint32_t count)
{
    const double *up_to = factor->weight_up_to;
    if (k + 2 == count)
        return k + 1;
    double point = up_to[k] + jb_random_share(&factor->random) * (up_to[count - 1] - up_to[k]);
    for (uint32_t span = count - 1 - k; span > 1; span -= span / 2)
        k += up_to[k + span / 2] <= point ? span / 2 : 0;
    return k + 1;
}

static int eliminate(struct jb_sampled_factor *factor, uint32_t centre,
                     struct jb_sampled_column *column)
{
    uint32_t count = gather_star(factor, centre);
    if (factor->entry_count + count >= factor->entry_capacity) {
        struct jb_sampled_entry *grown = jb_grow(factor->entries, &factor->entry_capacity,
                                                 factor->entry_count + count + 1, sizeof *grown);
        if (!grown)
            return jb_out_of_memory();
        factor->entries = grown;
    }
    struct jb_sampled_entry *entries = factor->entries + factor->entry_count;
    factor->entry_count += count;

    const struct jb_keyed *star = factor->star;
    double total = 0;
    for (uint32_t k = 0; k < count; k++)
        factor->weight_up_to[k] = total += star[k].key;
    double grounding = factor->nodes[centre].grounding;
    *column = (struct jb_sampled_column){centre, count, 1 / (total + grounding)};
    for (uint32_t k = 0; k < count; k++) {
        entries[k] = (struct jb_sampled_entry){factor->halves[star[k].item].node,
                                               star[k].key * column->inverse_pivot};
        factor->nodes[entries[k].node].grounding += entries[k].share * grounding;
    }

    /* Each link but the heaviest swings its inner end over to a heavier neighbour. */
    for (uint32_t k = 0; k + 1 < count; k++) {
        uint32_t other = entries[pick_heavier(factor, k, count)].node;
        double weight = entries[k].share * (total - factor->weight_up_to[k]);
        factor->halves[star[k].item ^ 1].node = other;
        factor->halves[star[k].item ^ 1].weight = weight;
        attach(factor, other, star[k].item, entries[k].node, weight);
    }
    if (count > 0)
        cut_link(factor, star[count - 1].item);
    return 0;
}

static int eliminate_all(struct jb_sampled_factor *factor)
{
    struct jb_sampled_column *column = factor->columns;
    uint32_t left = factor->node_count - 1;
    for (uint32_t k = 0; k < left; k++)
        factor->waiting[k] = k + 1;
    factor->entry_count = 0;
    for (uint32_t limit = 2; left > 0; limit += 1 + limit / 6) {
        uint32_t kept = 0;
        for (uint32_t k = 0; k < left; k++) {
            uint32_t node = factor->waiting[k];
            if (factor->nodes[node].degree > limit)
                factor->waiting[kept++] = node;
            else if (eliminate(factor, node, column++))
                return JB_ERROR_MEMORY;
        }
        left = kept;
    }
    return 0;
}

/* Leaves each node divided by its pivot in `scaled`, which may be `vector` itself. */
static void substitute_forward(const struct jb_sampled_factor *factor, double *vector,
                               double *scaled)
{
    const struct jb_sampled_entry *entry = factor->entries;
    for (uint32_t k = 0; k + 1 < factor->node_count; k++) {
        const struct jb_sampled_column *column = &factor->columns[k];
        double value = vector[column->node];
        scaled[column->node] = value * column->inverse_pivot;
        for (const struct jb_sampled_entry *end = entry + column->count; entry < end; entry++)
            vector[entry->node] += entry->share * value;
    }
}

static void substitute_back(const struct jb_sampled_factor *factor, double *vector)
{
    const struct jb_sampled_entry *entry = factor->entries + factor->entry_count;
    for (uint32_t k = factor->node_count - 1; k-- > 0;) {
        const struct jb_sampled_column *column = &factor->columns[k];
        double value = vector[column->node];
        for (const struct jb_sampled_entry *first = entry - column->count; entry > first; entry--)
            value += entry[-1].share * vector[entry[-1].node];
        vector[column->node] = value;
    }
}

static double dot_nodes(const struct jb_sampled_factor *factor, const double *a, const double *b)
{
    double sum = 0;
    for (uint32_t node = 1; node < factor->node_count; node++)
        sum += a[node] * b[node];
    return sum;
}

int jb_sampled_update(struct jb_sampled_factor *factor, const struct jb_system *system)
{
    load_network(factor, system);
    int status = eliminate_all(factor);
    if (status)
        return status;

    size_t count = factor->node_count;
    double *row = factor->weight_up_to;
    for (uint32_t r = 0; r < system->row_count; r++) {
        memset(row, 0, count * sizeof *row);
        for (uint32_t k = system->first_term[r]; k < system->first_term[r + 1]; k++)
            row[system->terms[k].node] += system->terms[k].factor;
        substitute_forward(factor, row, factor->row_images + r * count);
        for (uint32_t earlier = 0; earlier <= r; earlier++)
            jb_dense_column(&factor->schur, earlier)[r] =
                dot_nodes(factor, row, factor->row_images + earlier * count);
        factor->schur.magnitude[r] = jb_dense_column(&factor->schur, r)[r] += system->resistance[r];
    }
    jb_dense_eliminate(&factor->schur, system->row_count);
    return 0;
}

void jb_sampled_solve(const struct jb_sampled_factor *factor, const double *right, double *solution)
{
    size_t count = factor->node_count;
    double *currents = solution + count;
    double *forward = factor->weight_up_to;
    memcpy(forward, right, count * sizeof *forward);
    substitute_forward(factor, forward, solution);
    for (size_t r = 0; r < factor->schur.size; r++)
        currents[r] = dot_nodes(factor, forward, factor->row_images + r * count) - right[count + r];
    jb_dense_solve(&factor->schur, currents);
    for (size_t r = 0; r < factor->schur.size; r++) {
        const double *image = factor->row_images + r * count;
        double current = currents[r];
        for (size_t node = 1; node < count; node++)
            solution[node] -= current * image[node];
    }
    substitute_back(factor, solution);
    solution[0] = 0;
}
