#include "sp_audit/tracking/prefill.h"

#include "base/json.h"
#include "sp_audit/baselines/tree.h"

enum { MOST_SENTINELS = 3 }; /* at one end, as in an external tree */

bool is_prefilled(const trace_header *header) {
    return !header->initial.count && cJSON_IsTrue(json_member(header->more, "prefilled"));
}

static bool is_near_a_limit(int64_t key) {
    static const int64_t limits[] = {INT32_MAX, UINT32_MAX, INT64_MAX};
    int64_t distance = key < 0 ? ~key : key;
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        if (distance <= limits[i] && distance > limits[i] - MOST_SENTINELS)
            return true;
    return false;
}

static bool only_routes(const image *memory, node_ref node) {
    return memory->shape->structure == CSET_EXTERNAL_BST &&
           (tree_child(memory, node, LEFT) || tree_child(memory, node, RIGHT));
}

void find_prefill(const image *memory, const event *first, key_list *present, key_list *unsure) {
    if (first->kind == EV_CONTENTS) {
        for (size_t i = 0; i < first->key_count; i++)
            ARRAY_PUSH(present, first->keys[i]);
        return;
    }
    bool shows_sentinels = false;
    for (node_ref each = 1; each <= memory->nodes.count; each++) {
        const image_node *node = image_node_at(memory, each);
        if (!node->linked || !node->has_key)
            continue;
        if (node->key == KEY_MINUS_INFINITY || node->key == KEY_PLUS_INFINITY)
            shows_sentinels = true;
        else if (!only_routes(memory, each))
            ARRAY_PUSH(present, node->key);
    }
    sort_keys(present);
    ARRAY_EACH(key, present) {
        bool is_outermost = key == present->items || key == &ARRAY_LAST(present);
        if (is_near_a_limit(*key) || (is_outermost && !shows_sentinels))
            ARRAY_PUSH(unsure, *key);
    }
}
