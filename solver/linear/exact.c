#include "solver/linear/exact.h"

#include "solver/base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct jb_entry_use {
    uint32_t column;
    uint32_t entry;
};

static const uint32_t not_sparse = UINT32_MAX;

/* Lists the entries by row, and reads them back, which sorts each column. */
static void index_rows(struct jb_exact_factor *factor, uint32_t *next_entry)
{
    struct jb_ordering *ordering = &factor->ordering;
    for (uint32_t k = 0; k < ordering->first_entry[ordering->sparse_count]; k++)
        factor->first_use[ordering->entry_row[k]]++;
    for (uint32_t row = 1; row <= ordering->size; row++)
        factor->first_use[row] += factor->first_use[row - 1];
    for (uint32_t column = ordering->sparse_count; column-- > 0;) {
        next_entry[column] = ordering->first_entry[column];
        for (uint32_t k = next_entry[column]; k < ordering->first_entry[column + 1]; k++)
            factor->uses[--factor->first_use[ordering->entry_row[k]]].column = column;
    }
    for (uint32_t row = 0; row < ordering->size; row++) {
        for (uint32_t k = factor->first_use[row]; k < factor->first_use[row + 1]; k++) {
            factor->uses[k].entry = next_entry[factor->uses[k].column]++;
            ordering->entry_row[factor->uses[k].entry] = row;
        }
    }
}

static uint32_t find_slot(const struct jb_ordering *ordering, uint32_t a, uint32_t b)
{
    uint32_t p = ordering->position[a];
    uint32_t q = ordering->position[b];
    uint32_t column = p < q ? p : q;
    if (a == 0 || b == 0 || column >= ordering->sparse_count)
        return not_sparse;
    uint32_t slot = ordering->first_entry[column];
    for (uint32_t span = ordering->first_entry[column + 1] - slot; span > 1; span -= span / 2)
        slot += ordering->entry_row[slot + span / 2] <= p + q - column ? span / 2 : 0;
    return slot;
}

int jb_exact_init(struct jb_exact_factor *factor, const struct jb_system *system, double step_limit)
{
    *factor = (struct jb_exact_factor){0};
    struct jb_ordering *ordering = &factor->ordering;
    struct jb_arena *arena = &factor->arena;
    int status = jb_ordering_find(ordering, arena, system, step_limit);
    if (status || isinf(ordering->steps))
        return status;

    uint32_t entry_count = ordering->first_entry[ordering->sparse_count];
    factor->first_use = JB_ARRAY(arena, uint32_t, ordering->size + 1);
    factor->uses = JB_ARRAY(arena, struct jb_entry_use, entry_count);
    factor->values = JB_ARRAY(arena, double, entry_count);
    factor->pivots = JB_ARRAY(arena, double, ordering->size);
    factor->magnitude = JB_ARRAY(arena, double, ordering->size);
    factor->work = JB_ARRAY(arena, double, ordering->size);
    factor->slots =
        JB_ARRAY(arena, uint32_t, system->link_count + system->first_term[system->row_count]);
    uint32_t *next_entry = JB_ARRAY(arena, uint32_t, ordering->sparse_count);
    jb_dense_init(&factor->tail, arena, ordering->size - ordering->sparse_count);
    if (arena->failed)
        return jb_out_of_memory();

    index_rows(factor, next_entry);
    uint32_t *slot = factor->slots;
    for (uint32_t k = 0; k < system->link_count; k++)
        *slot++ = find_slot(ordering, system->links[k].from, system->links[k].to);
    for (uint32_t row = 0; row < system->row_count; row++)
        for (uint32_t k = system->first_term[row]; k < system->first_term[row + 1]; k++)
            *slot++ = find_slot(ordering, system->node_count + row, system->terms[k].node);
    return 0;
}

void jb_exact_free(struct jb_exact_factor *factor)
{
    free(factor->ordering.entry_row);
    jb_arena_free(&factor->arena);
    *factor = (struct jb_exact_factor){0};
}

static inline void add_entry(struct jb_exact_factor *factor, uint32_t slot, uint32_t a, uint32_t b,
                             double value)
{
    if (slot != not_sparse) {
        factor->values[slot] += value;
    } else if (a != 0 && b != 0) {
        uint32_t p = factor->ordering.position[a] - factor->ordering.sparse_count;
        uint32_t q = factor->ordering.position[b] - factor->ordering.sparse_count;
        jb_dense_column(&factor->tail, p < q ? p : q)[p < q ? q : p] += value;
    }
}

static void assemble(struct jb_exact_factor *factor, const struct jb_system *system)
{
    const struct jb_ordering *ordering = &factor->ordering;
    memset(factor->values, 0, ordering->first_entry[ordering->sparse_count] * sizeof(double));
    memset(factor->pivots, 0, ordering->size * sizeof(double));
    jb_dense_clear(&factor->tail);
    const uint32_t *slot = factor->slots;
    for (uint32_t k = 0; k < system->link_count; k++) {
        struct jb_link link = system->links[k];
        factor->pivots[ordering->position[link.from]] += system->conductance[k];
        factor->pivots[ordering->position[link.to]] += system->conductance[k];
        add_entry(factor, *slot++, link.from, link.to, -system->conductance[k]);
    }
    factor->pivots[ordering->position[0]] = 1;
    for (uint32_t row = 0; row < system->row_count; row++) {
        uint32_t unknown = system->node_count + row;
        factor->pivots[ordering->position[unknown]] = -system->resistance[row];
        for (uint32_t k = system->first_term[row]; k < system->first_term[row + 1]; k++)
            add_entry(factor, *slot++, unknown, system->terms[k].node, system->terms[k].factor);
    }
}

/* Subtracts the sparse columns' share from column `k`, whose row r is at column[r - offset]. */
static void apply_earlier_columns(struct jb_exact_factor *factor, uint32_t k, double *column,
                                  uint32_t offset)
{
    const uint32_t *rows = factor->ordering.entry_row;
    const double *values = factor->values;
    double pivot = factor->pivots[k];
    double magnitude = fabs(pivot);
    for (uint32_t u = factor->first_use[k]; u < factor->first_use[k + 1]; u++) {
        struct jb_entry_use use = factor->uses[u];
        double scaled = values[use.entry] * factor->pivots[use.column];
        pivot -= scaled * values[use.entry];
        magnitude += fabs(scaled * values[use.entry]);
        uint32_t end = factor->ordering.first_entry[use.column + 1];
        for (uint32_t entry = use.entry + 1; entry < end; entry++)
            column[rows[entry] - offset] -= scaled * values[entry];
    }
    factor->magnitude[k] = copysign(magnitude, factor->pivots[k]);
    factor->pivots[k] = pivot;
}

void jb_exact_update(struct jb_exact_factor *factor, const struct jb_system *system)
{
    const struct jb_ordering *ordering = &factor->ordering;
    assemble(factor, system);
    for (uint32_t k = 0; k < ordering->sparse_count; k++) {
        for (uint32_t e = ordering->first_entry[k]; e < ordering->first_entry[k + 1]; e++)
            factor->work[ordering->entry_row[e]] = factor->values[e];
        apply_earlier_columns(factor, k, factor->work, 0);
        factor->pivots[k] = jb_safe_pivot(factor->pivots[k], factor->magnitude[k]);
        double inverse = 1 / factor->pivots[k];
        for (uint32_t e = ordering->first_entry[k]; e < ordering->first_entry[k + 1]; e++)
            factor->values[e] = factor->work[ordering->entry_row[e]] * inverse;
    }
    for (uint32_t k = 0; k < factor->tail.size; k++) {
        double *column = jb_dense_column(&factor->tail, k);
        apply_earlier_columns(factor, ordering->sparse_count + k, column, ordering->sparse_count);
        column[k] = factor->pivots[ordering->sparse_count + k];
        factor->tail.magnitude[k] = factor->magnitude[ordering->sparse_count + k];
    }
    jb_dense_factor(&factor->tail);
}

void jb_exact_solve(const struct jb_exact_factor *factor, const double *right, double *solution)
{
    const struct jb_ordering *ordering = &factor->ordering;
    double *work = factor->work;
    for (uint32_t unknown = 0; unknown < ordering->size; unknown++)
        work[ordering->position[unknown]] = right[unknown];
    for (uint32_t k = 0; k < ordering->sparse_count; k++) {
        double value = work[k];
        for (uint32_t e = ordering->first_entry[k]; e < ordering->first_entry[k + 1]; e++)
            work[ordering->entry_row[e]] -= factor->values[e] * value;
    }
    jb_dense_solve(&factor->tail, work + ordering->sparse_count);
    for (uint32_t k = ordering->sparse_count; k-- > 0;) {
        double value = work[k] / factor->pivots[k];
        for (uint32_t e = ordering->first_entry[k]; e < ordering->first_entry[k + 1]; e++)
            value -= factor->values[e] * work[ordering->entry_row[e]];
        work[k] = value;
    }
    for (uint32_t unknown = 0; unknown < ordering->size; unknown++)
        solution[unknown] = work[ordering->position[unknown]];
    solution[0] = 0;
}
