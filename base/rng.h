/* Seeded random numbers that are the same on every machine. */
#ifndef BASE_RNG_H
#define BASE_RNG_H

#include "base/map.h"

typedef struct {
    uint64_t state;
} rng;

static inline rng rng_seeded(uint64_t seed) {
    return (rng){hash_word(seed)};
}

static inline uint64_t rng_next(rng *source) {
    source->state += 0x9e3779b97f4a7c15U;
    return hash_word(source->state);
}

/* From 0 to bound - 1. */
static inline uint64_t rng_below(rng *source, uint64_t bound) {
    return (uint64_t)(((unsigned __int128)rng_next(source) * bound) >> 64);
}

#endif
