/* The workload of a set, which `bench`, `stress` and the cost model share. For the other objects,
 * see object_calls.h.
 *
 * The set starts with a random half of the keys from 1 to the range. Each call then takes a uniform
 * key. With 20% updates it is an insert or a delete one time in ten each, and otherwise a search,
 * so the set stays about half full. */
#ifndef NATIVE_WORKLOAD_H
#define NATIVE_WORKLOAD_H

#include "base/rng.h"
#include "traces/event.h"

/* The operations are numbered from 0, as in an algorithm's `set_operations`. */
#define WORKLOAD_OPERATIONS OP_OTHER

typedef struct {
    op_kind op;
    int64_t key;
} set_call;

static inline set_call draw_operation(int64_t range, unsigned update_percent, rng *random) {
    uint64_t bits = rng_next(random);
    uint64_t roll = (bits & UINT32_MAX) * 200 >> 32;
    return (set_call){(op_kind)((roll >= update_percent) + (roll >= 2 * update_percent)),
                      1 + (int64_t)((bits >> 32) * (uint64_t)range >> 32)};
}

/* What a call with this result adds to the number of keys. */
static inline int64_t size_change(op_kind op, bool result) {
    static const int64_t growth[] = {[OP_INSERT] = 1, [OP_DELETE] = -1, [OP_SEARCH] = 0};
    return growth[op] * result;
}

/* A random half of the range, in an order that builds the structure quickly and in its usual shape.
 * The caller frees it. */
key_list half_of_range(cset_structure structure, int64_t range, uint64_t seed);

#endif
