#include "solver/linear/dense.h"

#include <math.h>
#include <string.h>

enum {
    BLOCK = 32, /* columns that are eliminated before the rest of the matrix is touched */
    TILE_ROWS = 8,
    TILE_COLUMNS = 4,
    LANES = 4
};

typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

/* So that each version below gets code for its own instructions. */
#define INLINED static inline __attribute__((always_inline))

/* Tiles may reach beyond the last row and column, where there are only zeros. */
static size_t stride_for(size_t size)
{
    return (size + TILE_ROWS + LANES - 1) / LANES * LANES;
}

void jb_dense_init(struct jb_dense *dense, struct jb_arena *arena, size_t size)
{
    size_t stride = stride_for(size);
    *dense = (struct jb_dense){.size = size,
                               .stride = stride,
                               .entries = JB_ARRAY(arena, double, stride *stride),
                               .magnitude = JB_ARRAY(arena, double, stride),
                               .packed = JB_ARRAY(arena, double, stride *BLOCK)};
}

void jb_dense_clear(struct jb_dense *dense, size_t size)
{
    dense->size = size;
    dense->stride = stride_for(size);
    memset(dense->entries, 0, dense->stride * (size + TILE_COLUMNS - 1) * sizeof *dense->entries);
}

/* Replaces a pivot that rounding has eaten with one so large that its unknown stays put. */
static double safe_pivot(double pivot, double magnitude)
{
    return pivot / magnitude > 1e-15 ? pivot : magnitude * 1e30;
}

INLINED void factor_column(struct jb_dense *dense, size_t first, size_t k)
{
    double *column = jb_dense_column(dense, k);
    double factors[BLOCK];
    for (size_t earlier = first; earlier < k; earlier++) {
        const double *source = jb_dense_column(dense, earlier);
        factors[earlier - first] = source[k] * source[earlier];
    }
    for (size_t row = k; row < dense->size && k > first; row += TILE_ROWS) {
        lanes *target = (lanes *)(column + row);
        lanes upper = target[0];
        lanes lower = target[1];
        for (size_t earlier = first; earlier < k; earlier++) {
            const lanes *source = (const lanes *)(jb_dense_column(dense, earlier) + row);
            upper -= source[0] * factors[earlier - first];
            lower -= source[1] * factors[earlier - first];
        }
        target[0] = upper;
        target[1] = lower;
    }
    column[k] = safe_pivot(column[k], dense->magnitude[k]);
    double inverse = 1 / column[k];
    for (size_t row = k + 1; row < dense->size; row++) {
        double entry = column[row] * inverse;
        dense->magnitude[row] += copysign(column[row] * entry, dense->magnitude[row]);
        column[row] = entry;
    }
}

INLINED void update_tile(double *tile, size_t stride, const double *rows, const double *factors,
                         size_t depth)
{
    lanes sums[TILE_COLUMNS][2];
#pragma GCC unroll 4
    for (size_t c = 0; c < TILE_COLUMNS; c++) {
        sums[c][0] = ((const lanes *)(tile + c * stride))[0];
        sums[c][1] = ((const lanes *)(tile + c * stride))[1];
    }
    for (size_t k = 0; k < depth; k++) {
        const lanes *values = (const lanes *)(rows + k * TILE_ROWS);
#pragma GCC unroll 4
        for (size_t c = 0; c < TILE_COLUMNS; c++) {
            sums[c][0] -= values[0] * factors[k * TILE_COLUMNS + c];
            sums[c][1] -= values[1] * factors[k * TILE_COLUMNS + c];
        }
    }
#pragma GCC unroll 4
    for (size_t c = 0; c < TILE_COLUMNS; c++) {
        ((lanes *)(tile + c * stride))[0] = sums[c][0];
        ((lanes *)(tile + c * stride))[1] = sums[c][1];
    }
}

INLINED void update_rest(struct jb_dense *dense, size_t first, size_t end)
{
    size_t depth = end - first;
    size_t side = dense->size - end;
    for (size_t row = 0; row < side; row += TILE_ROWS)
        for (size_t k = 0; k < depth; k++)
            memcpy(dense->packed + row * depth + k * TILE_ROWS,
                   jb_dense_column(dense, first + k) + end + row, TILE_ROWS * sizeof(double));
    for (size_t column = 0; column < side; column += TILE_COLUMNS) {
        double factors[BLOCK * TILE_COLUMNS];
        for (size_t k = 0; k < depth; k++) {
            const double *source = jb_dense_column(dense, first + k);
            *(lanes *)(factors + k * TILE_COLUMNS) =
                *(const lanes *)(source + end + column) * source[first + k];
        }
        for (size_t row = column / TILE_ROWS * TILE_ROWS; row < side; row += TILE_ROWS)
            update_tile(jb_dense_column(dense, end + column) + end + row, dense->stride,
                        dense->packed + row * depth, factors, depth);
    }
}

INLINED void eliminate(struct jb_dense *dense, size_t width)
{
    for (size_t first = 0; first < width; first += BLOCK) {
        size_t end = first + BLOCK < width ? first + BLOCK : width;
        for (size_t k = first; k < end; k++)
            factor_column(dense, first, k);
        update_rest(dense, first, end);
    }
}

/* Both versions add in the same order, so they give the same bits. */
#ifdef __x86_64__
__attribute__((target("avx2"))) static void eliminate_avx2(struct jb_dense *dense, size_t width)
{
    eliminate(dense, width);
}
#endif

void jb_dense_eliminate(struct jb_dense *dense, size_t width)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        eliminate_avx2(dense, width);
        return;
    }
#endif
    eliminate(dense, width);
}

void jb_panel_forward(struct jb_panel panel, double *vector)
{
    const double *column = panel.entries;
    for (size_t k = 0; k < panel.width; k++, column += panel.stride) {
        double value = vector[k];
        size_t row = k + 1;
        for (; row + LANES <= panel.height; row += LANES)
            *(lanes *)(vector + row) -= *(const lanes *)(column + row) * value;
        for (; row < panel.height; row++)
            vector[row] -= column[row] * value;
    }
}

void jb_panel_back(struct jb_panel panel, double *vector)
{
    for (size_t k = panel.width; k-- > 0;) {
        const double *column = panel.entries + k * panel.stride;
        double sums[LANES] = {0};
        size_t row = k + 1;
        for (; row + LANES <= panel.height; row += LANES)
            for (size_t lane = 0; lane < LANES; lane++)
                sums[lane] += column[row + lane] * vector[row + lane];
        double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
        for (; row < panel.height; row++)
            sum += column[row] * vector[row];
        vector[k] = vector[k] / column[k] - sum;
    }
}

void jb_dense_solve(const struct jb_dense *dense, double *vector)
{
    struct jb_panel whole = {dense->entries, dense->stride, dense->size, dense->size};
    jb_panel_forward(whole, vector);
    jb_panel_back(whole, vector);
}
