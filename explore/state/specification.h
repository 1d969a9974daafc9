/* The specification: what an operation does when it runs alone.
 *
 * A set's state has a bit for each of the model's keys, and its three operations are known. Any
 * other operation, and all of an object that is not a set, is taken from the algorithm's own code.
 */
#ifndef EXPLORE_STATE_SPECIFICATION_H
#define EXPLORE_STATE_SPECIFICATION_H

#include "base/map.h"
#include "explore/state/context.h"

typedef struct {
    bool ends;
    uint64_t state;
    cset_result result;
} sequential_result;

/* Zeroed but for `rules` at first. It belongs to one system thread at a time. */
typedef struct {
    search_context *context;
    search_state *scratch;
    ARRAY(map)
    known; /* for each operation of the menu: by state, one more than a place in `runs` */
    ARRAY(sequential_result) runs;
} specification;

void spec_rest(specification *self);
void spec_free(specification *self);

uint64_t spec_begin(specification *self, const setup *start, pool_id linked);
/* False if the operation, run alone from that state, does not end. */
bool spec_apply(specification *self, uint64_t *state, unsigned menu_place, cset_result *result);

/* The bit of a key, or 0 if it is none of the model's. */
uint64_t key_bit(const search_context *context, cset_key key);

#endif
