/* CasADi's rows, then DAQP. */
#include "nearest.h"
#include "replay.h"

static const double *obstacles;

void contender_prepare(const double *sample, const void *scene) {
    obstacles = scene ? scene : obstacles;
    if (sample[SAMPLE_STARTS_RUN] != 0) {
        nearest_reset();
    }
}

int contender_step(const double *sample, double *u) {
    Problem problem;
    const double *arguments[] = {sample + SAMPLE_TIME, obstacles};
    double *results[] = {problem.gains, problem.lower, problem.upper};
    law(arguments, results, NULL, NULL, 0);
    return nearest_input(&problem, sample + SAMPLE_STATE + NX, u);
}
