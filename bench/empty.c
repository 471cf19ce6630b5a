/* A contender that does nothing: its time is the clock's own. */
#include "replay.h"

void contender_prepare(const double *sample, const void *scene) {
    (void)sample;
    (void)scene;
}

int contender_step(const double *sample, double *u) {
    (void)sample;
    (void)u;
    return 0;
}
