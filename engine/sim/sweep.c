#include "engine/sim/sweep.h"

/* About a second's worth of steps. */
enum { SAMPLES = 16, MANY_KEYS = 1000, MANY_STEPS = 4000000 };

bool is_worth_sampling(const key_list *keys) {
    return keys->count > MANY_KEYS;
}

static bool is_expected(const sweep_plan *plan, int64_t key) {
    const map_entry *entry = map_find(plan->expected, (uint64_t)key);
    return entry && entry->number;
}

static bool search_agrees(const sweep_plan *plan, int64_t key) {
    return plan->answers(plan->context, OP_SEARCH, key, is_expected(plan, key));
}

bool sweep_contents(const sweep_plan *plan, key_list *contents) {
    const int64_t *keys = plan->keys->items;
    size_t count = plan->keys->count;
    uint64_t halves[2] = {0}; /* the steps of the samples among the small and the large keys */
    for (size_t i = 0; i < SAMPLES; i++) {
        uint64_t before = *plan->steps;
        if (!search_agrees(plan, keys[i * (count - 1) / (SAMPLES - 1)]))
            return false;
        halves[i >= SAMPLES / 2] += *plan->steps - before;
    }
    if ((halves[0] + halves[1]) / SAMPLES * count < MANY_STEPS)
        return false;
    for (size_t i = 0; i < count; i++) {
        int64_t key = keys[halves[0] <= halves[1] ? i : count - 1 - i];
        if (!search_agrees(plan, key) ||
            (is_expected(plan, key) && !plan->answers(plan->context, OP_DELETE, key, true)))
            return false;
    }
    ARRAY_EACH(key, plan->keys)
        if (is_expected(plan, *key))
            ARRAY_PUSH(contents, *key);
    return true;
}
