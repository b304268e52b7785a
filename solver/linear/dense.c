#include "solver/linear/dense.h"

#include <math.h>
#include <string.h>

enum {
    PANEL = 48, /* columns that are eliminated before the rest of the matrix is touched */
    TILE_ROWS = 8,
    TILE_COLUMNS = 4,
    LANES = 4
};

typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

void jb_dense_init(struct jb_dense *dense, struct jb_arena *arena, size_t size)
{
    size_t stride = (size + TILE_ROWS - 1) / TILE_ROWS * TILE_ROWS;
    *dense = (struct jb_dense){.size = size,
                               .stride = stride,
                               .entries = JB_ARRAY(arena, double, stride *stride),
                               .magnitude = JB_ARRAY(arena, double, stride),
                               .packed = JB_ARRAY(arena, double, stride *PANEL)};
}

void jb_dense_clear(struct jb_dense *dense)
{
    memset(dense->entries, 0, dense->stride * dense->stride * sizeof *dense->entries);
}

static void factor_panel(struct jb_dense *dense, size_t first, size_t end)
{
    for (size_t k = first; k < end; k++) {
        double *column = jb_dense_column(dense, k);
        for (size_t earlier = first; earlier < k; earlier++) {
            const double *source = jb_dense_column(dense, earlier);
            double factor = source[k] * source[earlier];
            for (size_t row = k; row < dense->size; row++)
                column[row] -= factor * source[row];
        }
        column[k] = jb_safe_pivot(column[k], dense->magnitude[k]);
        double inverse = 1 / column[k];
        for (size_t row = k + 1; row < dense->size; row++) {
            dense->magnitude[row] +=
                copysign(column[row] * column[row] * inverse, dense->magnitude[row]);
            column[row] *= inverse;
        }
    }
}

static inline __attribute__((always_inline)) void
update_tile(double *tile, size_t stride, const double *rows, const double *factors)
{
    lanes sums[TILE_COLUMNS][2] = {{{0}}};
    for (size_t k = 0; k < PANEL; k++) {
        const lanes *values = (const lanes *)(rows + k * TILE_ROWS);
#pragma GCC unroll 4
        for (size_t c = 0; c < TILE_COLUMNS; c++) {
            sums[c][0] += values[0] * factors[k * TILE_COLUMNS + c];
            sums[c][1] += values[1] * factors[k * TILE_COLUMNS + c];
        }
    }
#pragma GCC unroll 4
    for (size_t c = 0; c < TILE_COLUMNS; c++) {
        lanes *target = (lanes *)(tile + c * stride);
        target[0] -= sums[c][0];
        target[1] -= sums[c][1];
    }
}

static inline __attribute__((always_inline)) void update_rest(struct jb_dense *dense, size_t first)
{
    size_t end = first + PANEL;
    for (size_t row = end; row < dense->stride; row += TILE_ROWS)
        for (size_t k = 0; k < PANEL; k++)
            memcpy(dense->packed + row * PANEL + k * TILE_ROWS,
                   jb_dense_column(dense, first + k) + row, TILE_ROWS * sizeof(double));
    for (size_t column = end; column < dense->size; column += TILE_COLUMNS) {
        double factors[PANEL * TILE_COLUMNS];
        for (size_t k = 0; k < PANEL; k++) {
            const double *source = jb_dense_column(dense, first + k);
            for (size_t c = 0; c < TILE_COLUMNS; c++)
                factors[k * TILE_COLUMNS + c] = source[column + c] * source[first + k];
        }
        for (size_t row = column / TILE_ROWS * TILE_ROWS; row < dense->stride; row += TILE_ROWS)
            update_tile(jb_dense_column(dense, column) + row, dense->stride,
                        dense->packed + row * PANEL, factors);
    }
}

/* Both versions add in the same order, so they give the same bits. */
#ifdef __x86_64__
__attribute__((target("avx2"))) static void update_rest_avx2(struct jb_dense *dense, size_t first)
{
    update_rest(dense, first);
}
#endif

static void update_rest_fastest(struct jb_dense *dense, size_t first)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        update_rest_avx2(dense, first);
        return;
    }
#endif
    update_rest(dense, first);
}

void jb_dense_factor(struct jb_dense *dense)
{
    size_t first = 0;
    for (; first + PANEL < dense->size; first += PANEL) {
        factor_panel(dense, first, first + PANEL);
        update_rest_fastest(dense, first);
    }
    factor_panel(dense, first, dense->size);
}

void jb_dense_solve(const struct jb_dense *dense, double *vector)
{
    for (size_t k = 0; k < dense->size; k++) {
        const double *column = jb_dense_column(dense, k);
        double value = vector[k];
        for (size_t row = k + 1; row < dense->size; row++)
            vector[row] -= column[row] * value;
    }
    for (size_t k = dense->size; k-- > 0;) {
        const double *column = jb_dense_column(dense, k);
        double value = vector[k] / column[k];
        for (size_t row = k + 1; row < dense->size; row++)
            value -= column[row] * vector[row];
        vector[k] = value;
    }
}
