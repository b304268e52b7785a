#include "matrix.h"

#include "../common.h"

#include <math.h>
#include <stdlib.h>

enum {
    GRID_WIDTH = 50,
    SUMS = 4 /* independent ones keep the processor's adders busy */
};

static const double correlation_length = 10;
static const double noise_variance = 0.1;

struct matrix matrix_new(size_t tiles, size_t tile_size)
{
    size_t count = tiles * (tiles + 1) / 2 * tile_size * tile_size;
    return (struct matrix){tiles, tile_size, allocate(count, sizeof(double))};
}

double *matrix_tile(const struct matrix *matrix, size_t row, size_t column)
{
    size_t index = row * (row + 1) / 2 + column;
    return matrix->values + index * matrix->tile_size * matrix->tile_size;
}

static double *entry(const struct matrix *matrix, size_t i, size_t j)
{
    size_t size = matrix->tile_size;
    return matrix_tile(matrix, i / size, j / size) + i % size * size + j % size;
}

static double covariance(size_t i, size_t j)
{
    size_t rows_apart = i / GRID_WIDTH - j / GRID_WIDTH;
    double dx = (double)(i % GRID_WIDTH) - (double)(j % GRID_WIDTH);
    double dy = (double)rows_apart;
    return exp(-sqrt(dx * dx + dy * dy) / correlation_length) + (i == j ? noise_variance : 0);
}

void matrix_fill(const struct matrix *matrix)
{
    for (size_t i = 0; i < matrix->tiles * matrix->tile_size; i++)
        for (size_t j = 0; j <= i; j++)
            *entry(matrix, i, j) = covariance(i, j);
}

double matrix_residual(const struct matrix *factor)
{
    size_t order = factor->tiles * factor->tile_size;
    double *x = allocate(3 * order, sizeof *x);
    double *direct = x + order;   /* A x */
    double *half = x + 2 * order; /* L'x */
    for (size_t i = 0; i < order; i++)
        x[i] = sin((double)(i * i + 1));
    for (size_t i = 0; i < order; i++) {
        for (size_t j = 0; j <= i; j++) {
            double value = covariance(i, j);
            direct[i] += value * x[j];
            direct[j] += j < i ? value * x[i] : 0;
            half[j] += *entry(factor, i, j) * x[i];
        }
    }
    double error = 0;
    double norm = 0;
    for (size_t i = 0; i < order; i++) {
        double difference = direct[i];
        for (size_t j = 0; j <= i; j++)
            difference -= *entry(factor, i, j) * half[j];
        error += difference * difference;
        norm += direct[i] * direct[i];
    }
    free(x);
    return sqrt(error / norm);
}

static double dot(const double *a, const double *b, size_t count)
{
    double sums[SUMS] = {0};
    size_t k = 0;
    for (; k + SUMS <= count; k += SUMS)
        for (size_t lane = 0; lane < SUMS; lane++)
            sums[lane] += a[k + lane] * b[k + lane];
    for (; k < count; k++)
        sums[0] += a[k] * b[k];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* Solves for the first `count` entries of `row` against a lower triangular tile. */
static void solve_row(double *row, const double *lower, size_t size, size_t count)
{
    for (size_t j = 0; j < count; j++)
        row[j] = (row[j] - dot(row, lower + j * size, j)) / lower[j * size + j];
}

int potrf(void *arg)
{
    const struct operands *tiles = arg;
    for (size_t i = 0; i < tiles->size; i++) {
        double *row = tiles->target + i * tiles->size;
        solve_row(row, tiles->target, tiles->size, i);
        double pivot = row[i] - dot(row, row, i);
        if (!(pivot > 0))
            return 1;
        row[i] = sqrt(pivot);
    }
    return 0;
}

int trsm(void *arg)
{
    const struct operands *tiles = arg;
    for (size_t i = 0; i < tiles->size; i++)
        solve_row(tiles->target + i * tiles->size, tiles->left, tiles->size, tiles->size);
    return 0;
}

int syrk(void *arg)
{
    const struct operands *tiles = arg;
    size_t size = tiles->size;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j <= i; j++)
            tiles->target[i * size + j] -=
                dot(tiles->left + i * size, tiles->left + j * size, size);
    return 0;
}

int gemm(void *arg)
{
    const struct operands *tiles = arg;
    size_t size = tiles->size;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            tiles->target[i * size + j] -=
                dot(tiles->left + i * size, tiles->right + j * size, size);
    return 0;
}
