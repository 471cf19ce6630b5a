/* CasADi's adaptive law, then DAQP, then a step of the weights and filters. A sample ends with
 * the weights and filters that ccbf's step started from. The result is u, then the new ones. */
#include <math.h>

#include "nearest.h"
#include "replay.h"

enum { INFEASIBLE = 1, WEIGHT_LIMITED, MEMORY = SAMPLE_STATE + NX + NU };

static const double *obstacles;

void contender_prepare(const double *sample, const void *scene) {
    obstacles = scene ? scene : obstacles;
    if (sample[SAMPLE_STARTS_RUN] != 0) {
        nearest_reset();
    }
}

#if SOLVE_IN_C
/* Factors a packed lower triangle, row by row, in place. The diagonal is left inverted. */
static void cholesky(double *matrix) {
    double *row = matrix;
    for (int i = 0; i < NC; row += ++i) {
        const double *above = matrix;
        for (int j = 0; j <= i; above += ++j) {
            /* Four sums, as one would wait on each addition. */
            double sums[4] = {row[j], 0, 0, 0};
            int k = 0;
            for (; k + 4 <= j; k += 4) {
                for (int lane = 0; lane < 4; lane++) {
                    sums[lane] -= row[k + lane] * above[k + lane];
                }
            }
            for (; k < j; k++) {
                sums[0] -= row[k] * above[k];
            }
            const double sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
            row[j] = j < i ? sum * above[j] : 1 / sqrt(sum);
        }
    }
}

static void substitute(const double *factor, double sides[1 + NU][NC]) {
    const double *row = factor;
    for (int i = 0; i < NC; row += ++i) {
        for (int k = 0; k <= NU; k++) {
            double sum = sides[k][i];
            for (int j = 0; j < i; j++) {
                sum -= row[j] * sides[k][j];
            }
            sides[k][i] = sum * row[i];
        }
    }
    for (int i = NC - 1; i >= 0; i--) {
        row -= i + 1;
        for (int k = 0; k <= NU; k++) {
            const double value = sides[k][i] *= row[i];
            for (int j = 0; j < i; j++) {
                sides[k][j] -= row[j] * value;
            }
        }
    }
}

static void evaluate(const double *sample, Problem *problem, double rates[1 + NU][NC]) {
    static double hessian[NC * (NC + 1) / 2], H_w[NC], held[1 + NU];
    const double *arguments[] = {sample + SAMPLE_TIME, obstacles, sample + MEMORY, PARAMETERS};
    double *results[] = {hessian, rates[0], H_w, held};
    law(arguments, results, NULL, NULL, 0);
    cholesky(hessian);
    substitute(hessian, rates);

    const double *solved[] = {sample + SAMPLE_STATE + NX, rates[0], H_w, held};
    double *posed[] = {problem->gains, problem->lower, problem->upper};
    pose(solved, posed, NULL, NULL, 0);
}
#else
static void evaluate(const double *sample, Problem *problem, double rates[1 + NU][NC]) {
    const double *arguments[] = {sample + SAMPLE_TIME, obstacles, sample + MEMORY, PARAMETERS};
    double *results[] = {problem->gains, problem->lower, problem->upper, rates[0]};
    law(arguments, results, NULL, NULL, 0);
}
#endif

int contender_step(const double *sample, double *u) {
    Problem problem;
    double rates[1 + NU][NC];
    evaluate(sample, &problem, rates);
    const int infeasible = nearest_input(&problem, sample + SAMPLE_STATE + NX, u);

    const double *before = sample + MEMORY;
    double *after = u + NU;
    int limited = 0;
    for (int i = 0; i < NC; i++) {
        double rate = rates[0][i];
        for (int j = 0; j < NU; j++) {
            rate += rates[1 + j][i] * u[j];
        }
        after[i] = before[i] + PERIOD * rate;
        limited |= fabs(PERIOD * rate) > LARGEST_WEIGHT_CHANGE * before[i];
        for (int k = 0, at = NC + i; k <= NU; k++, at += NC) {
            after[at] = before[at] + FILTER_SHARE * (rates[k][i] - before[at]);
        }
    }
    return limited ? WEIGHT_LIMITED : infeasible ? INFEASIBLE : 0;
}
