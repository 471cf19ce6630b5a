/* Plays a saved tape, for callgrind or a profiler: play TAPE [TIMES]. The file holds a Tape's five
 * counts, then its samples, then its scenes. */
#include <stdio.h>
#include <stdlib.h>

#include "replay.h"

static void *allocate(long bytes) {
    void *memory = calloc((size_t)bytes + 1, 1);
    if (!memory) {
        perror("play");
        exit(3);
    }
    return memory;
}

static void *read_bytes(FILE *file, long bytes) {
    void *memory = allocate(bytes);
    if (fread(memory, 1, (size_t)bytes, file) != (size_t)bytes) {
        fputs("play: the tape is cut short\n", stderr);
        exit(2);
    }
    return memory;
}

int main(int count, char **arguments) {
    FILE *file = count > 1 ? fopen(arguments[1], "rb") : NULL;
    if (!file) {
        fputs("usage: play TAPE [TIMES]\n", stderr);
        return 2;
    }
    long *counts = read_bytes(file, 5 * sizeof(long));
    Tape tape = {counts[0], counts[1], counts[2], counts[3], counts[4], NULL, NULL};
    const long column_bytes = tape.steps * (long)sizeof(double);
    double *samples = read_bytes(file, column_bytes * tape.sample_size);
    unsigned char *scenes = read_bytes(file, tape.scene_count * tape.scene_bytes);
    fclose(file);
    tape.samples = samples;
    tape.scenes = scenes;

    double *inputs = allocate(column_bytes * tape.input_count), *least = allocate(column_bytes);
    int *statuses = allocate(tape.steps * (long)sizeof(int));
    for (long times = count > 2 ? strtol(arguments[2], NULL, 10) : 1; times > 0; times--) {
        replay(&tape, inputs, statuses, least);
    }
    free(statuses);
    free(least);
    free(inputs);
    free(scenes);
    free(samples);
    free(counts);
    return 0;
}
