#include "replay.h"

#include <time.h>

static long long nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

void replay(const Tape *tape, double *inputs, int *statuses, double *least) {
    long loaded = -1;
    for (long step = 0; step < tape->steps; step++) {
        const double *sample = tape->samples + step * tape->sample_size;
        const long scene = (long)sample[SAMPLE_SCENE];
        const int load = scene != loaded || sample[SAMPLE_STARTS_RUN] != 0;
        contender_prepare(sample, load ? tape->scenes + scene * tape->scene_bytes : NULL);
        loaded = scene;

        const long long start = nanoseconds();
        statuses[step] = contender_step(sample, inputs + step * tape->input_count);
        const double taken = (double)(nanoseconds() - start);
        least[step] = taken < least[step] ? taken : least[step];
    }
}
