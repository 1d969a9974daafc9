#include "explore/state/table.h"

#include <string.h>

/* A slot is a hash, then one more than a state's number. */
enum { FEWEST_SLOTS = 256, NUMBER_BITS = 32 };

void states_clear(state_table *self, unsigned width, size_t expected) {
    size_t slots = FEWEST_SLOTS;
    while (slots < 2 * expected)
        slots *= 2;
    self->width = width;
    self->count = 0;
    self->slots.count = 0;
    ARRAY_RESIZE(&self->slots, slots);
}

void states_free(state_table *self) {
    ARRAY_FREE(&self->parts);
    ARRAY_FREE(&self->slots);
}

/* Parts are taken two at a time. */
static inline uint64_t pair_at(const pool_id *parts) {
    uint64_t pair;
    memcpy(&pair, parts, sizeof pair);
    return pair;
}

static inline uint32_t hash_of(const pool_id *parts, unsigned width) {
    uint64_t hash = parts[width - 1];
    for (unsigned part = 0; part + 1 < width; part += 2)
        hash = hash_fold(hash, pair_at(parts + part));
    return (uint32_t)hash;
}

static void grow(state_table *self) {
    size_t mask = 2 * self->slots.count - 1;
    uint64_t *slots = allocate(mask + 1, sizeof *slots);
    ARRAY_EACH(old, &self->slots) {
        size_t place = *old >> NUMBER_BITS;
        while (*old && slots[place & mask])
            place++;
        slots[place & mask] |= *old;
    }
    free(self->slots.items);
    self->slots.items = slots;
    self->slots.count = self->slots.capacity = mask + 1;
}

static bool is_state(const state_table *self, uint32_t number, const pool_id *parts) {
    const pool_id *kept = state_at(self, number);
    uint64_t differences = kept[self->width - 1] ^ parts[self->width - 1];
    for (unsigned part = 0; part + 1 < self->width; part += 2)
        differences |= pair_at(kept + part) ^ pair_at(parts + part);
    return !differences;
}

/* The slot that has the state, or the empty one where it belongs. */
static inline uint64_t *slot_for(const state_table *self, uint32_t hash, const pool_id *parts) {
    assert(self->count <= self->slots.count / 2); /* so every probe ends */
    for (size_t place = hash;; place++) {
        uint64_t *slot = &self->slots.items[place & (self->slots.count - 1)];
        if (!*slot || (*slot >> NUMBER_BITS == hash && is_state(self, (uint32_t)*slot - 1, parts)))
            return slot;
    }
}

uint32_t states_find(const state_table *self, const pool_id *parts) {
    uint64_t slot = *slot_for(self, hash_of(parts, self->width), parts);
    return slot ? (uint32_t)slot - 1 : self->count;
}

uint32_t states_expect(const state_table *self, const pool_id *parts) {
    uint32_t hash = hash_of(parts, self->width);
    __builtin_prefetch(&self->slots.items[hash & (self->slots.count - 1)]);
    return hash;
}

uint32_t states_add(state_table *self, const pool_id *parts) {
    return states_add_expected(self, parts, hash_of(parts, self->width));
}

uint32_t states_add_expected(state_table *self, const pool_id *parts, uint32_t hash) {
    uint64_t *slot = slot_for(self, hash, parts);
    if (*slot)
        return (uint32_t)*slot - 1;
    size_t end = (size_t)self->count * self->width;
    ARRAY_RESERVE(&self->parts, end + self->width);
    memcpy(self->parts.items + end, parts, self->width * sizeof *parts);
    *slot = (uint64_t)hash << NUMBER_BITS | ++self->count;
    if (self->count >= self->slots.count / 2)
        grow(self);
    return self->count - 1;
}
