/* A cache of a function's values, for one system thread. It starts small and grows as it is missed.
 * An entry gives way to any other with its hash, so nothing may depend on what is found. */
#ifndef EXPLORE_STATE_MEMO_H
#define EXPLORE_STATE_MEMO_H

#include <stdbool.h>

#include "explore/state/pool.h"

/* `wide` is never 0. */
typedef struct {
    uint64_t wide;
    uint32_t narrow;
} memo_key;

typedef struct {
    uint64_t wide;
    uint32_t narrow, value;
} memo_entry;

/* Zeroed at first. */
typedef struct {
    memo_entry *entries;
    uint32_t mask, misses;
} memo;

static inline memo_entry *memo_slot(const memo *self, memo_key key) {
    uint64_t mixed = (key.wide ^ key.wide >> 29) + key.narrow * 0xd6e8feb86659fd93U;
    return &self->entries[mixed * 0x9e3779b97f4a7c15U >> 40 & self->mask];
}

static inline bool memo_get(const memo *self, memo_key key, uint32_t *value) {
    if (!self->entries)
        return false;
    const memo_entry *slot = memo_slot(self, key);
    *value = slot->value;
    return slot->wide == key.wide && slot->narrow == key.narrow;
}

/* Gives the value. */
uint32_t memo_put(memo *self, memo_key key, uint32_t value);
void memo_clear(memo *self);
void memo_free(memo *self);

#endif
