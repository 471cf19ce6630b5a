/* Up to three equations take Cramer's rule, which needs no pivots. More take Gaussian elimination,
 * whose size grows only with the cube of their number. */
#include "symbolic/solve.h"

enum { LARGEST_BY_DETERMINANTS = 3 };
/* A divisor that is a smaller share than this of the terms that make it has, in a float, no digit
 * that can be trusted. Both real types use it, so that they refuse the same states. */
static const double LEAST_SHARE = 1e-6;

static Expr choose(Graph *graph, Expr condition, Expr if_positive, Expr otherwise) {
    return graph_select_as(graph, SELECT_PIVOT, condition, if_positive, otherwise);
}

/* Not abs, which would pass for a kink in the solution. */
static Expr magnitude(Graph *graph, Expr value) {
    value = is_negative(graph, value) ? negate(graph, value) : value;
    return choose(graph, value, value, negate(graph, value));
}

/* `divisor`, or 0 unless `measure` stands clear of the rounding of terms that add up to `size`.
 * Constants are folded in double, and the survey has judged them. */
static Expr unless_lost(Graph *graph, Expr divisor, Expr measure, Expr size) {
    if (size == ZERO || is_constant(graph, divisor)) {
        return divisor;
    }
    const Expr least = multiply(graph, graph_constant(graph, LEAST_SHARE), size);
    return choose(graph, subtract(graph, measure, least), divisor, ZERO);
}

static Expr *entry(LinearSystem system, int row, int column) {
    return &system.matrix[row * system.size + column];
}

typedef struct {
    Expr value, size; /* the second is the sum of the magnitudes of its terms */
} Cofactor;

static Cofactor cofactor(Graph *graph, LinearSystem system, int row, int column) {
    const int n = system.size;
    if (n < 3) {
        const Expr other = n == 1 ? ONE : *entry(system, 1 - row, 1 - column);
        return (Cofactor){row == column ? other : negate(graph, other), magnitude(graph, other)};
    }
    const int r1 = (row + 1) % 3, r2 = (row + 2) % 3, c1 = (column + 1) % 3, c2 = (column + 2) % 3;
    const Expr down = multiply(graph, *entry(system, r1, c1), *entry(system, r2, c2));
    const Expr up = multiply(graph, *entry(system, r1, c2), *entry(system, r2, c1));
    return (Cofactor){subtract(graph, down, up),
                      add(graph, magnitude(graph, down), magnitude(graph, up))};
}

static void solve_by_determinants(Graph *graph, LinearSystem system, Expr *solution) {
    Expr determinant = ZERO, size = ZERO;
    for (int j = 0; j < system.size; j++) {
        const Cofactor minor = cofactor(graph, system, 0, j);
        const Expr factor = *entry(system, 0, j);
        determinant = add(graph, determinant, multiply(graph, factor, minor.value));
        size = add(graph, size, multiply(graph, magnitude(graph, factor), minor.size));
    }
    const Expr divisor = unless_lost(graph, determinant, magnitude(graph, determinant),
                                     system.size > 1 ? size : ZERO);
    for (int j = 0; j < system.size; j++) {
        Expr sum = ZERO;
        for (int i = 0; i < system.size; i++) {
            sum = add(graph, sum,
                      multiply(graph, cofactor(graph, system, i, j).value, system.sides[i]));
        }
        solution[j] = divide(graph, sum, divisor);
    }
}

static void swap_if(Graph *graph, Expr condition, Expr *one, Expr *other) {
    const Expr first = *one, second = *other;
    *one = choose(graph, condition, second, first);
    *other = choose(graph, condition, first, second);
}

static void raise_largest(Graph *graph, LinearSystem system, int k) {
    for (int i = k + 1; i < system.size; i++) {
        const Expr upper = *entry(system, k, k), lower = *entry(system, i, k);
        const Expr larger = upper == ZERO || lower == ZERO
                                ? graph_constant(graph, lower != ZERO)
                                : subtract(graph, magnitude(graph, lower), magnitude(graph, upper));
        for (int j = 0; larger != ZERO && j < system.size; j++) {
            swap_if(graph, larger, entry(system, k, j), entry(system, i, j));
        }
        swap_if(graph, larger, &system.sides[k], &system.sides[i]);
    }
}

static Expr checked_pivot(Graph *graph, LinearSystem system, int k, Pivoting pivoting) {
    const Expr pivot = *entry(system, k, k);
    Expr size = ZERO;
    for (int j = 0; j < k; j++) {
        const Expr taken = multiply(graph, *entry(system, k, j), *entry(system, j, k));
        size = add(graph, size, pivoting == PIVOTS_FIXED ? taken : magnitude(graph, taken));
    }
    if (pivoting == PIVOTS_SEARCHED) {
        return unless_lost(graph, pivot, magnitude(graph, pivot), size);
    }
    return size == ZERO ? choose(graph, pivot, pivot, ZERO)
                        : unless_lost(graph, pivot, pivot, size);
}

/* Each multiplier takes the place of the entry that it clears. */
static void clear_column(Graph *graph, LinearSystem system, int k) {
    for (int i = k + 1; i < system.size; i++) {
        const Expr factor = divide(graph, *entry(system, i, k), *entry(system, k, k));
        *entry(system, i, k) = factor;
        for (int j = k + 1; factor != ZERO && j < system.size; j++) {
            *entry(system, i, j) = subtract(graph, *entry(system, i, j),
                                            multiply(graph, factor, *entry(system, k, j)));
        }
        system.sides[i] =
            subtract(graph, system.sides[i], multiply(graph, factor, system.sides[k]));
    }
}

void solve_linear(Graph *graph, LinearSystem system, Pivoting pivoting, Expr *solution) {
    if (system.size <= LARGEST_BY_DETERMINANTS) {
        solve_by_determinants(graph, system, solution);
        return;
    }
    for (int k = 0; k < system.size; k++) {
        if (pivoting == PIVOTS_SEARCHED) {
            raise_largest(graph, system, k);
        }
        *entry(system, k, k) = checked_pivot(graph, system, k, pivoting);
        clear_column(graph, system, k);
    }
    for (int k = system.size - 1; k >= 0; k--) {
        Expr rest = system.sides[k];
        for (int j = k + 1; j < system.size; j++) {
            rest = subtract(graph, rest, multiply(graph, *entry(system, k, j), solution[j]));
        }
        solution[k] = divide(graph, rest, *entry(system, k, k));
    }
}
