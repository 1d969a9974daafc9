/* The sorted list: an update writes its predecessor once, and a delete frees one node. */
#include "sp_audit/baselines/baseline.h"

static void add_holders(const key_index *keys, const key_entry *key, region *nodes) {
    HOLDER_EACH(holder, keys, key)
        region_add(nodes, holder->node, 0);
}

static void add_heads(const image *memory, node_ref handle, region *nodes) {
    FIELD_EACH(field, memory, handle)
        if (field->meaning.role == ROLE_ENTRY && field->target &&
            !image_node_at(memory, field->target)->has_key)
            region_add(nodes, field->target, 0);
}

/* With no -inf sentinel, the first link is in the root, or in a head that has no key. */
static void add_front(const image *memory, region *nodes) {
    region_add(nodes, memory->root, 0);
    if (memory->root && !memory->shape->key_slots)
        FIELD_EACH(field, memory, memory->root)
            if (field->target && !image_node_at(memory, field->target)->has_key) {
                region_add(nodes, field->target, 0);
                add_heads(memory, field->target, nodes);
            }
}

static void find_region(structure_view now, sp_operation *update, region *nodes) {
    const key_entry *below = keys_below(now.keys, update->key);
    add_holders(now.keys, below, nodes);
    if (!below)
        add_front(now.memory, nodes);
    if (update->kind == OP_DELETE)
        add_holders(now.keys, keys_find(now.keys, update->key), nodes);
}

const baseline list_baseline = {.name = "the sequential list",
                                .budget = one_write_and_free,
                                .find_region = find_region,
                                .separator = any_steady_key,
                                .victim = node_with_key,
                                .is_place = holds_key_or_above};
