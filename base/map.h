/* A hash map from 64-bit keys to 64-bit values. A zeroed map is empty. */
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    union {
        uint64_t number;
        void *pointer;
    };
} map_entry;

typedef struct {
    map_entry *entries;
    bool *used;
    size_t count, capacity;
} map;

/* An entry's address holds until the next map_put or map_remove. */
map_entry *map_find(const map *table, uint64_t key);
/* Finds the entry, or adds one whose value is 0. */
map_entry *map_put(map *table, uint64_t key) __attribute__((returns_nonnull));
/* Makes room for so many entries in all. */
void map_reserve(map *table, size_t count);
bool map_remove(map *table, uint64_t key);
/* The entry after `previous` (NULL to start), in no particular order. */
map_entry *map_next(const map *table, const map_entry *previous);
map map_copy(const map *table);
/* Makes `table` a copy, in its own room if that fits. */
void map_assign(map *table, const map *from);
void map_clear(map *table);
void map_free(map *table);

#define MAP_EACH(entry, table)                                                                     \
    for (map_entry *entry = map_next(table, NULL); entry; (entry) = map_next(table, entry))

/* A bijection that spreads every bit over the whole word. */
static inline uint64_t hash_word(uint64_t word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9U;
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebU;
    return word ^ (word >> 31);
}

static inline uint64_t hash_more(uint64_t hash, uint64_t word) {
    return hash_word(hash + 0x9e3779b97f4a7c15U) ^ hash_word(word + (hash << 1));
}

uint64_t hash_bytes(const void *bytes, size_t size);

#endif
