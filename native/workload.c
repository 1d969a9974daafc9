#include "native/workload.h"

key_list half_of_range(cset_structure structure, int64_t range, uint64_t seed) {
    rng random = rng_seeded(seed);
    key_list keys = {0};
    for (int64_t key = range; key > 0; key--)
        if (rng_below(&random, (uint64_t)key) < (uint64_t)range / 2 - keys.count)
            ARRAY_PUSH(&keys, key);
    for (size_t left = keys.count; left > 1 && !structures[structure].is_chain; left--) {
        int64_t *chosen = &keys.items[rng_below(&random, left)], last = keys.items[left - 1];
        keys.items[left - 1] = *chosen;
        *chosen = last;
    }
    return keys;
}
