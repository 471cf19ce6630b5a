/* The libm calls of a bicycle step, and nothing else. The compiler joins sin and cos in one call.
 * Square roots are instructions, not calls, and are left out. */
#include <math.h>

#include "replay.h"

enum { HEADING = SAMPLE_STATE, SLIP, EXPONENT_COUNT, EXPONENTS };

void contender_prepare(const double *sample, const void *scene) {
    (void)sample;
    (void)scene;
}

int contender_step(const double *sample, double *u) {
    double sum = sin(sample[HEADING]) + cos(sample[HEADING]) + tan(sample[SLIP]);
    for (int i = 0; i < (int)sample[EXPONENT_COUNT]; i++) {
        sum += exp(sample[EXPONENTS + i]);
    }
    u[0] = sum;
    return 0;
}
