/* Hash consing. The arrays lie one after another in chunks that never move, each behind its length,
 * and an array's number is its place there. An open-addressed index finds the number of given
 * words.
 *
 * Nearly every pool_add finds what is already there, so that takes no lock. Only adding does: it
 * writes the words first and then publishes the slot, with release order. The index is at most half
 * full, so every probe ends. */
#include "explore/state/pool.h"

#include <assert.h>
#include <stdbool.h>
#include <string.h>

enum { FIRST_SLOTS = 1 << 10, ID_BITS = 32, FEW_WORDS = 6 };

/* A slot is the top of a hash, then an id. An outgrown index stays, for readers still in it. */
struct pool_index {
    pool_index *outgrown;
    size_t mask;
    _Atomic uint64_t slots[];
};

static pool_index *new_index(pool *self, size_t slots) {
    pool_index *index = allocate(1, sizeof *index + slots * sizeof(uint64_t));
    index->mask = slots - 1;
    self->bytes += slots * sizeof(uint64_t);
    return index;
}

static pool_id take_room(pool *self, size_t count) {
    size_t used = self->words % POOL_CHUNK_WORDS;
    if (used + count > POOL_CHUNK_WORDS)
        self->words += POOL_CHUNK_WORDS - used;
    if (self->words % POOL_CHUNK_WORDS == 0) {
        if (self->words / POOL_CHUNK_WORDS == POOL_CHUNKS)
            out_of_memory();
        self->chunks[self->words / POOL_CHUNK_WORDS] =
            reallocate(NULL, POOL_CHUNK_WORDS, sizeof(uint64_t));
    }
    self->bytes += count * sizeof(uint64_t);
    self->words += count;
    return (pool_id)(self->words - count);
}

void pool_init(pool *self) {
    *self = (pool){.chunks = reallocate(NULL, POOL_CHUNKS, sizeof(uint64_t *))};
    pthread_mutex_init(&self->adding, NULL);
    self->index = new_index(self, FIRST_SLOTS);
    take_room(self, 1);
    self->chunks[0][0] = 0;
}

void pool_free(pool *self) {
    for (size_t chunk = 0; chunk * POOL_CHUNK_WORDS < self->words; chunk++)
        free(self->chunks[chunk]);
    free(self->chunks);
    for (pool_index *index = self->index, *older; index; index = older) {
        older = index->outgrown;
        free(index);
    }
    pthread_mutex_destroy(&self->adding);
}

static inline uint64_t word_in(const char *bytes, size_t place) {
    uint64_t word;
    memcpy(&word, bytes + place * sizeof word, sizeof word);
    return word;
}

/* Two words at a time. If there is an odd one, the last pair begins with the word before it. */
static inline uint32_t hash_of(const char *bytes, size_t count) {
    uint64_t hash = count;
    for (size_t i = 0; i + 2 < count; i += 2)
        hash = hash * 0xff51afd7ed558ccdU + hash_fold(word_in(bytes, i), word_in(bytes, i + 1));
    return (uint32_t)hash_fold(hash + word_in(bytes, count - 1),
                               word_in(bytes, count - 1 - (count > 1)));
}

/* Most parts are a few words, for which a call of memcmp costs more than the comparing. */
static inline bool same_words(const uint64_t *kept, const char *bytes, size_t count) {
    if (count > FEW_WORDS)
        return memcmp(kept, bytes, count * sizeof *kept) == 0;
    uint64_t differences = 0;
    for (size_t i = 0; i < count; i++)
        differences |= word_in(bytes, i) ^ kept[i];
    return !differences;
}

static inline pool_id find(const pool *self, uint32_t hash, const void *words, size_t count) {
    const pool_index *index = atomic_load_explicit(&self->index, memory_order_acquire);
    for (size_t place = hash;; place++) {
        uint64_t slot =
            atomic_load_explicit(&index->slots[place & index->mask], memory_order_acquire);
        pool_id id = (pool_id)slot;
        if (!slot || (slot >> ID_BITS == hash && pool_count(self, id) == count &&
                      same_words(pool_words(self, id), words, count)))
            return id;
    }
}

static void enter(pool_index *index, uint64_t slot) {
    size_t place = slot >> ID_BITS;
    while (atomic_load_explicit(&index->slots[place & index->mask], memory_order_relaxed))
        place++;
    atomic_store_explicit(&index->slots[place & index->mask], slot, memory_order_release);
}

static void grow(pool *self) {
    pool_index *old = self->index;
    pool_index *index = new_index(self, 2 * (old->mask + 1));
    index->outgrown = old;
    for (size_t place = 0; place <= old->mask; place++)
        if (old->slots[place])
            enter(index, old->slots[place]);
    self->index = index;
}

static pool_id keep(pool *self, uint32_t hash, const void *words, size_t count) {
    pool_id id = take_room(self, count + 1);
    assert(id && id % POOL_CHUNK_WORDS + count < POOL_CHUNK_WORDS);
    uint64_t *room = self->chunks[id / POOL_CHUNK_WORDS] + id % POOL_CHUNK_WORDS;
    room[0] = count;
    memcpy(room + 1, words, count * sizeof(uint64_t));
    if (2 * ++self->entries > self->index->mask)
        grow(self);
    enter(self->index, (uint64_t)hash << ID_BITS | id);
    return id;
}

pool_id pool_add(pool *self, const void *words, size_t count) {
    assert(count < POOL_CHUNK_WORDS);
    if (!count)
        return 0;
    uint32_t hash = hash_of(words, count);
    pool_id id = find(self, hash, words, count);
    if (id)
        return id;
    pthread_mutex_lock(&self->adding);
    id = find(self, hash, words, count);
    if (!id)
        id = keep(self, hash, words, count);
    pthread_mutex_unlock(&self->adding);
    return id;
}
