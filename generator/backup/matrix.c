#include "backup/matrix.h"

#include <math.h>

enum { SQUARINGS = 24, SERIES_TERMS = 10, DOUBLINGS = 40 };

Matrix matrix_create(Arena *arena, int rows, int columns) {
    return (Matrix){arena, rows, columns, NEW(arena, double, rows *columns)};
}

Matrix matrix_identity(Arena *arena, int size) {
    const Matrix identity = matrix_create(arena, size, size);
    for (int i = 0; i < size; i++) {
        AT(identity, i, i) = 1;
    }
    return identity;
}

Matrix matrix_transposed(Matrix matrix) {
    const Matrix out = matrix_create(matrix.arena, matrix.columns, matrix.rows);
    for (int i = 0; i < matrix.rows; i++) {
        for (int k = 0; k < matrix.columns; k++) {
            AT(out, k, i) = AT(matrix, i, k);
        }
    }
    return out;
}

Matrix matrix_product(Matrix left, Matrix right) {
    const Matrix out = matrix_create(left.arena, left.rows, right.columns);
    for (int i = 0; i < left.rows; i++) {
        for (int j = 0; j < left.columns; j++) {
            for (int k = 0; k < right.columns; k++) {
                AT(out, i, k) += AT(left, i, j) * AT(right, j, k);
            }
        }
    }
    return out;
}

Matrix matrix_sum(Matrix left, double factor, Matrix right) {
    const Matrix out = matrix_create(left.arena, left.rows, left.columns);
    for (int i = 0; i < left.rows * left.columns; i++) {
        out.cells[i] = left.cells[i] + factor * right.cells[i];
    }
    return out;
}

static Matrix scaled(Matrix matrix, double factor) {
    return matrix_sum(matrix_create(matrix.arena, matrix.rows, matrix.columns), factor, matrix);
}

static void swap_rows(Matrix matrix, int one, int other) {
    for (int k = 0; k < matrix.columns; k++) {
        const double held = AT(matrix, one, k);
        AT(matrix, one, k) = AT(matrix, other, k);
        AT(matrix, other, k) = held;
    }
}

static void subtract_row(Matrix matrix, int row, double factor, int from) {
    for (int k = 0; k < matrix.columns; k++) {
        AT(matrix, row, k) -= factor * AT(matrix, from, k);
    }
}

Matrix matrix_solve(Matrix square, Matrix right) {
    const Matrix left = scaled(square, 1);
    const Matrix out = matrix_sum(matrix_create(square.arena, right.rows, right.columns), 1, right);
    for (int i = 0; i < left.rows; i++) {
        int pivot = i;
        for (int row = i + 1; row < left.rows; row++) {
            pivot = fabs(AT(left, row, i)) > fabs(AT(left, pivot, i)) ? row : pivot;
        }
        swap_rows(left, i, pivot);
        swap_rows(out, i, pivot);
        for (int row = 0; row < left.rows; row++) {
            const double factor = AT(left, row, i) / AT(left, i, i);
            if (row != i) {
                subtract_row(left, row, factor, i);
                subtract_row(out, row, factor, i);
            }
        }
    }
    for (int i = 0; i < out.rows; i++) {
        for (int k = 0; k < out.columns; k++) {
            AT(out, i, k) /= AT(left, i, i);
        }
    }
    return out;
}

double matrix_largest(Matrix matrix) {
    double largest = 0;
    for (int i = 0; i < matrix.rows * matrix.columns && !isnan(largest); i++) {
        largest = fabs(matrix.cells[i]) <= largest ? largest : fabs(matrix.cells[i]);
    }
    return largest;
}

/* Gelfand's formula: the n-th root of the size of the n-th power. */
double matrix_spectral_radius(Matrix square) {
    double logarithm = 0;
    for (int i = 0; i < SQUARINGS; i++) {
        const double size = matrix_largest(square);
        if (!(size > 1e-300)) {
            return size;
        }
        logarithm += ldexp(log(size), -i);
        square = scaled(square, 1 / size);
        square = matrix_product(square, square);
    }
    return exp(logarithm);
}

Linear linear_sampled(Linear plant, double span) {
    const int size = plant.a.rows;
    int halvings = 0;
    while (halvings < 60 && ldexp(span, -halvings) * size * matrix_largest(plant.a) > 0.25) {
        halvings++;
    }
    const double step = ldexp(span, -halvings);
    const Matrix identity = matrix_identity(plant.a.arena, size);
    Matrix series = identity; /* the integral of exp(A s), over the step */
    for (int order = SERIES_TERMS; order > 1; order--) {
        series = matrix_sum(identity, step / order, matrix_product(plant.a, series));
    }
    Linear out = {matrix_sum(identity, step, matrix_product(plant.a, series)),
                  scaled(matrix_product(series, plant.b), step)};
    for (int i = 0; i < halvings; i++) {
        out = (Linear){matrix_product(out.a, out.a),
                       matrix_sum(matrix_product(out.a, out.b), 1, out.b)};
    }
    return out;
}

/* Each pass doubles the horizon of the Riccati recursion. */
Matrix linear_regulator(Linear plant, Matrix q) {
    Arena *arena = plant.a.arena;
    const Matrix identity = matrix_identity(arena, q.rows);
    Matrix a = plant.a, reach = matrix_product(plant.b, matrix_transposed(plant.b)), cost = q;
    for (int i = 0; i < DOUBLINGS && matrix_largest(a) > 1e-9; i++) {
        const Matrix mixed = matrix_sum(identity, 1, matrix_product(reach, cost));
        const Matrix ahead = matrix_solve(mixed, a), back = matrix_transposed(a);
        reach = matrix_sum(reach, 1,
                           matrix_product(matrix_product(a, matrix_solve(mixed, reach)), back));
        cost = matrix_sum(cost, 1, matrix_product(matrix_product(back, cost), ahead));
        a = matrix_product(a, ahead);
    }
    const Matrix weighed = matrix_product(matrix_transposed(plant.b), cost);
    return matrix_solve(
        matrix_sum(matrix_identity(arena, plant.b.columns), 1, matrix_product(weighed, plant.b)),
        matrix_product(weighed, plant.a));
}
