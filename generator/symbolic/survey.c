/* Tries a matrix of expressions at sampled states. What it finds decides only whether a spec is
 * refused and how it is solved: the solution checks its own pivots at run time. */
#include <math.h>
#include <string.h>

#include "base/random.h"
#include "symbolic/solve.h"

enum { MOST_SAMPLES = 64, LEAST_SAMPLES = 8, SAMPLED_WORK = MAX_GRAPH_WORK * 10 };
static const double ROUNDING = 1e-11;

/* What rounding leaves of two numbers that cancel counts as nothing. */
static double difference(double a, double b) {
    return fabs(a - b) <= ROUNDING * fabs(a) ? 0 : a - b;
}

static void clear_column(double *matrix, int n, int k) {
    for (int i = k + 1; i < n; i++) {
        const double factor = matrix[i * n + k] / matrix[k * n + k];
        for (int j = k + 1; factor != 0 && j < n; j++) {
            matrix[i * n + j] = difference(matrix[i * n + j], factor * matrix[k * n + j]);
        }
    }
}

static bool is_singular(double *matrix, int n) {
    for (int k = 0; k < n; k++) {
        int largest = k;
        for (int i = k + 1; i < n; i++) {
            largest = fabs(matrix[i * n + k]) > fabs(matrix[largest * n + k]) ? i : largest;
        }
        for (int j = k; j < n; j++) {
            const double upper = matrix[k * n + j];
            matrix[k * n + j] = matrix[largest * n + j];
            matrix[largest * n + j] = upper;
        }
        if (matrix[k * n + k] == 0) {
            return true;
        }
        clear_column(matrix, n, k);
    }
    return false;
}

static bool is_definite(double *matrix, int n, const bool *flipped) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            matrix[i * n + j] *= flipped[i] ? -1 : 1;
            if (j < i && difference(matrix[i * n + j], matrix[j * n + i]) != 0) {
                return false;
            }
        }
    }
    for (int k = 0; k < n; k++) {
        if (!(matrix[k * n + k] > 0)) {
            return false;
        }
        clear_column(matrix, n, k);
    }
    return true;
}

/* The first samples are positive and near 1; later ones have either sign, from 1e-3 to 1e5. */
static double draw(Random *random, int sample) {
    if (sample < LEAST_SAMPLES / 2) {
        return random_between(random, 0.1, 1);
    }
    const double size = sample % 2 ? 4 : pow(10, random_between(random, -3, 5));
    return size * random_between(random, sample % 4 == 2 ? 0 : -1, 1);
}

static bool all_finite(const double *values, int count) {
    for (int i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            return false;
        }
    }
    return true;
}

Survey survey_matrix(Graph *graph, LinearSystem system, const double *parameters) {
    Arena *arena = graph->context->arena;
    const int n = system.size, entries = n * n;
    const int size = graph_order(graph, system.matrix, entries).count;
    const int affordable = SAMPLED_WORK / (n * entries + 100 * size);
    const int samples = (int)fmin(fmax(affordable, LEAST_SAMPLES), MOST_SAMPLES);
    double *matrix = NEW(arena, double, entries), *copy = NEW(arena, double, entries);
    double variables[1 + MAX_STATES];
    const Point point = {
        .values = {
            [VAR_TIME] = variables, [VAR_STATE] = variables + 1, [VAR_PARAMETER] = parameters}};
    Survey survey = {.definite = true, .flipped = NEW(arena, bool, n)};
    Random random = random_stream(0, 0);
    int regular = 0;
    for (int sample = 0; sample < samples; sample++) {
        for (int i = 0; i < COUNT_OF(variables); i++) {
            variables[i] = draw(&random, sample);
        }
        graph_evaluate_all(graph, system.matrix, entries, &point, matrix);
        if (!all_finite(matrix, entries)) {
            continue;
        }
        if (is_singular(memcpy(copy, matrix, sizeof(double) * (size_t)entries), n)) {
            survey.singular = true;
            continue;
        }
        for (int i = 0; regular == 0 && i < n; i++) {
            survey.flipped[i] = matrix[i * n + i] < 0;
        }
        regular++;
        survey.definite = survey.definite && is_definite(matrix, n, survey.flipped);
    }
    survey.singular &= regular == 0;
    survey.definite &= regular > 0;
    return survey;
}
