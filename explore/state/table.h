/* A set of packed states, numbered in the order of their arrival. */
#ifndef EXPLORE_STATE_TABLE_H
#define EXPLORE_STATE_TABLE_H

#include "explore/state/state.h"

/* A zeroed table takes states_clear first. */
typedef struct {
    unsigned width; /* parts in a state */
    uint32_t count;
    ARRAY(pool_id) parts;
    ARRAY(uint64_t) slots;
} state_table;

void states_clear(state_table *self, unsigned width, size_t expected);
void states_free(state_table *self);
/* Gives its number, old or new. */
uint32_t states_add(state_table *self, const pool_id *parts);
/* The same in two halves, of which the first gives a hash. Between them, the memory that it needs
 * is on its way to the cache. */
uint32_t states_expect(const state_table *self, const pool_id *parts);
uint32_t states_add_expected(state_table *self, const pool_id *parts, uint32_t hash);
/* Its number, or the table's count if it is not there. */
uint32_t states_find(const state_table *self, const pool_id *parts);

/* Holds until the next state is added. */
static inline const pool_id *state_at(const state_table *self, uint32_t number) {
    return self->parts.items + (size_t)number * self->width;
}

static inline size_t states_bytes(const state_table *self) {
    return self->parts.capacity * sizeof(pool_id) + self->slots.capacity * sizeof(uint64_t);
}

#endif
