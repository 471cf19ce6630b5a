/* Runs the many-row QP on problems from standard input. Build with -DINPUTS=n -DCAPACITY=m, and
 * -DSINGLE for float, in a copy of the tree whose fragments have been converted to float.
 *
 * In, as binary doubles: hard_count, count, low, high, cost, nominal, then each offset and gain.
 * Out, likewise: hard_met, soft_met, iterations, QP_ITERATION_LIMIT, u. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef INPUTS
#define INPUTS 2
#define CAPACITY 8
#endif
#define CCBF_UNROLLED _Pragma("GCC unroll 4")

#ifdef SINGLE
typedef float real;
static const real EPSILON = FLT_EPSILON;
#else
typedef double real;
static const real EPSILON = DBL_EPSILON;
#endif

enum { NU = INPUTS, QP_ROWS = CAPACITY };

typedef struct {
    real low[NU], high[NU], cost[NU];
} input_limits;

static inline real value_at(const real row[1 + NU], const real u[NU]) {
    real value = row[0];
    for (int j = 0; j < NU; j++) {
        value += row[1 + j] * u[j];
    }
    return value;
}

static inline real clamp(real value, real low, real high) {
    return value < low ? low : value > high ? high : value;
}

/* NOLINTBEGIN(bugprone-suspicious-include): the fragments, in paste order. */
#include "../../templates/controller/qp/basis.c"

#include "../../templates/controller/qp/penalty.c"

#include "../../templates/controller/qp/relax.c"

#include "../../templates/controller/qp/many.c"
/* NOLINTEND(bugprone-suspicious-include) */

static void read_reals(real values[], int count) {
    for (int i = 0; i < count; i++) {
        double value;
        if (fread(&value, sizeof value, 1, stdin) != 1) {
            exit(EXIT_FAILURE);
        }
        values[i] = (real)value;
    }
}

static void write_number(double value) {
    if (fwrite(&value, sizeof value, 1, stdout) != 1) {
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    static real rows[QP_ROWS][1 + NU];
    double counts[2];
    while (fread(counts, sizeof counts, 1, stdin) == 1) {
        const int count = (int)counts[1];
        input_limits limits;
        real nominal[NU];
        real u[NU];
        if (count > QP_ROWS) {
            return EXIT_FAILURE;
        }
        read_reals(limits.low, NU);
        read_reals(limits.high, NU);
        read_reals(limits.cost, NU);
        read_reals(nominal, NU);
        for (int i = 0; i < count; i++) {
            read_reals(rows[i], 1 + NU);
        }
        const qp_result result = solve_many(&limits, nominal, rows, (int)counts[0], count, u);
        write_number(result.hard_met);
        write_number(result.soft_met);
        write_number(result.iterations);
        write_number(QP_ITERATION_LIMIT);
        for (int j = 0; j < NU; j++) {
            write_number((double)u[j]);
        }
    }
    return EXIT_SUCCESS;
}
