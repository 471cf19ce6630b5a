/* Seeded random numbers (SplitMix64) that are the same on every machine. */
#ifndef CCBF_BASE_RANDOM_H
#define CCBF_BASE_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

/* A stream that depends on `seed` and `index` alone. */
Random random_stream(uint64_t seed, uint64_t index);
uint64_t random_bits(Random *random);
double random_between(Random *random, double low, double high);
double random_normal(Random *random);

#endif
