/* A symmetric positive definite matrix in square tiles, and the kernels that factor it. */
#ifndef EXAMPLES_CHOLESKY_MATRIX_H
#define EXAMPLES_CHOLESKY_MATRIX_H

#include <stddef.h>

/* Only the tiles on and below the diagonal are stored, each row by row. */
struct matrix {
    size_t tiles; /* along one side */
    size_t tile_size;
    double *values;
};

/* A kernel changes `target`, and reads as many of the other two tiles as it needs. */
struct operands {
    size_t size;
    double *target;
    const double *left;
    const double *right;
};

struct matrix matrix_new(size_t tiles, size_t tile_size);
double *matrix_tile(const struct matrix *matrix, size_t row, size_t column);

/* Fills in the covariance of a Gaussian process on a grid. */
void matrix_fill(const struct matrix *matrix);

/* For the factor L of that covariance A, and a fixed vector x: |A x - L L'x| / |A x|. */
double matrix_residual(const struct matrix *factor);

/* Tasks on a struct operands, named as in LAPACK and BLAS. */
int potrf(void *arg); /* target = its Cholesky factor; fails if there is none */
int trsm(void *arg);  /* target = target / left' */
int syrk(void *arg);  /* target -= left left', on and below the diagonal */
int gemm(void *arg);  /* target -= left right' */

#endif
