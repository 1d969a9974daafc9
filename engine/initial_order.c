#include "engine/initial_order.h"

#include "engine/registry.h"

enum { MANY_KEYS = 2000, FAIR_DEPTH = 100 };

/* Builds a plain tree of the keys' places, and gives up once its mean depth must be unfair. */
static bool makes_fair_tree(const key_list *keys) {
    size_t(*children)[2] = allocate(keys->count, sizeof *children);
    uint64_t most = (uint64_t)keys->count * FAIR_DEPTH, visits = 0;
    for (size_t added = 1; added < keys->count && visits <= most; added++)
        for (size_t at = 0; keys->items[at] != keys->items[added] && at != added; visits++) {
            size_t *child = &children[at][keys->items[added] > keys->items[at]];
            at = *child ? *child : (*child = added);
        }
    free(children);
    return visits <= most;
}

/* The place whose number, from 1, has the most trailing zeros is the root, and so on down. */
static void add_by_levels(key_list *to, const key_list *sorted) {
    for (size_t stride = (size_t)1 << (63 - __builtin_clzll(sorted->count)); stride; stride /= 2)
        for (size_t place = stride; place <= sorted->count; place += stride * 2)
            ARRAY_PUSH(to, sorted->items[place - 1]);
}

bool hasten_initial_keys(setup *start) {
    const structure_traits *traits = &structures[start->algorithm->structure];
    /* The machine builds a chain from its end, whatever the order. */
    if (start->initial.count <= MANY_KEYS ||
        op_kind_named(operation_at(start->algorithm, 0)->name) != OP_INSERT || traits->is_chain ||
        (traits->is_tree && makes_fair_tree(&start->initial)))
        return false;
    key_list sorted = start->initial;
    sort_keys(&sorted);
    start->initial = (key_list){0};
    if (traits->is_tree)
        add_by_levels(&start->initial, &sorted);
    else
        while (sorted.count)
            ARRAY_PUSH(&start->initial, sorted.items[--sorted.count]);
    ARRAY_FREE(&sorted);
    return traits->is_tree;
}
