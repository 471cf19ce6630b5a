/* Small dense matrices, and the linear-quadratic regulator. Results come from the left operand's
 * arena. */
#ifndef CCBF_BACKUP_MATRIX_H
#define CCBF_BACKUP_MATRIX_H

#include <stdbool.h>

#include "base/arena.h"

typedef struct {
    Arena *arena;
    int rows, columns;
    double *cells;
} Matrix;
#define AT(matrix, row, column) ((matrix).cells[(row) * (matrix).columns + (column)])

Matrix matrix_create(Arena *arena, int rows, int columns);
Matrix matrix_identity(Arena *arena, int size);
Matrix matrix_transposed(Matrix matrix);
Matrix matrix_product(Matrix left, Matrix right);
/* left + factor * right */
Matrix matrix_sum(Matrix left, double factor, Matrix right);
/* The solution of `square` X = `right`; not finite if there is none. */
Matrix matrix_solve(Matrix square, Matrix right);
/* The largest size of a cell; NaN if one is NaN. */
double matrix_largest(Matrix matrix);
double matrix_spectral_radius(Matrix square);

/* x' = A x + B u, or the same from one sample to the next. */
typedef struct {
    Matrix a, b;
} Linear;
/* With the input held for `span` seconds. */
Linear linear_sampled(Linear plant, double span);
/* The K of u = -K x that makes the sum of x'Qx + u'u least, for a sampled plant. */
Matrix linear_regulator(Linear plant, Matrix q);

#endif
