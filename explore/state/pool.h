/* Arrays of words, each kept once under a number. Any thread may add and read. Numbers depend on
 * timing, so nothing that is reported may depend on their order. */
#ifndef EXPLORE_STATE_POOL_H
#define EXPLORE_STATE_POOL_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#include "base/memory.h"

enum { POOL_CHUNK_BITS = 17, POOL_CHUNK_WORDS = 1 << POOL_CHUNK_BITS };
enum { POOL_CHUNKS = 1 << (32 - POOL_CHUNK_BITS) };

typedef uint32_t pool_id; /* 0 is the empty array */

typedef struct pool_index pool_index;

typedef struct {
    pool_index *_Atomic index;
    uint64_t **chunks;
    pthread_mutex_t adding;
    size_t entries, words;
    atomic_size_t bytes;
} pool;

void pool_init(pool *self);
void pool_free(pool *self);
/* `count` is below POOL_CHUNK_WORDS. */
pool_id pool_add(pool *self, const void *words, size_t count);

static inline const uint64_t *pool_words(const pool *self, pool_id id) {
    return self->chunks[id >> POOL_CHUNK_BITS] + (id & (POOL_CHUNK_WORDS - 1)) + 1;
}
static inline size_t pool_count(const pool *self, pool_id id) {
    return pool_words(self, id)[-1];
}

/* Quicker than hash_more, and good enough to place things in a table. */
static inline uint64_t hash_fold(uint64_t one, uint64_t other) {
    unsigned __int128 product =
        (unsigned __int128)(one ^ 0x9e3779b97f4a7c15U) * (other ^ 0xd6e8feb86659fd93U);
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

#endif
