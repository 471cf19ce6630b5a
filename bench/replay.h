/* What every contender is timed through. A contender is a shared library: replay.c, and a file
 * that defines the two `contender_` functions. */
#ifndef BENCH_REPLAY_H
#define BENCH_REPLAY_H

#include <stddef.h>

/* A sample is a row of doubles. The state follows the time, then the nominal input, then whatever
 * else the contender was promised. */
enum { SAMPLE_STARTS_RUN, SAMPLE_SCENE, SAMPLE_TIME, SAMPLE_STATE };

/* Recorded steps. A scene is the bytes of a controller's `tables`. */
typedef struct {
    long steps, sample_size, input_count, scene_count, scene_bytes;
    const double *samples;
    const unsigned char *scenes;
} Tape;

/* Not timed. `scene` is NULL if the tables are as they were. */
void contender_prepare(const double *sample, const void *scene);
/* Timed. Returns a status, 0 for success. */
int contender_step(const double *sample, double *u);

/* Plays the tape once, and lowers each step's entry of `least` to the nanoseconds that it took. */
void replay(const Tape *tape, double *inputs, int *statuses, double *least);

#endif
