#include "sp_audit/baselines/tree.h"

node_ref tree_child(const image *memory, node_ref node, uint32_t side) {
    FIELD_EACH(field, memory, node)
        if (field->meaning.role == ROLE_LINK && field->meaning.index == side)
            return field->target;
    return 0;
}

static bool routing_key(const image *memory, node_ref node, int64_t *key) {
    *key = image_node_at(memory, node)->key;
    if (image_node_at(memory, node)->has_key)
        return true;
    FIELD_EACH(field, memory, node) {
        *key = field->value.number;
        if (field->meaning.role == ROLE_KEY && field->value.kind == VALUE_INTEGER)
            return true;
    }
    return false;
}

/* A block without a key only holds the tree, by its first link. */
static node_ref step_down(const image *memory, node_ref node, int64_t key) {
    int64_t seen = 0;
    if (routing_key(memory, node, &seen))
        return tree_child(memory, node, key < seen ? LEFT : RIGHT);
    FIELD_EACH(field, memory, node)
        if (field->target)
            return field->target;
    return 0;
}

/* Halfway through a rotation the links may form a cycle. A milestone that moves up at every power
 * of two finds it (Brent's method). */
tree_path tree_walk(const image *memory, node_ref from, int64_t key, bool stops_at_key) {
    tree_path path = {0};
    node_ref milestone = 0;
    for (uint64_t steps = 1; from && from != milestone; steps++) {
        path = (tree_path){path.parent, path.last, from};
        const image_node *node = image_node_at(memory, from);
        if (stops_at_key && node->has_key && node->key == key)
            break;
        if ((steps & (steps - 1)) == 0)
            milestone = from;
        from = step_down(memory, from, key);
    }
    return path;
}

missing_shape tree_missing(const image *memory) {
    if (memory->has_references && !memory->has_links)
        return (missing_shape){"the trace shows no left or right link; name the two in \"links\"",
                               NEED_REGIONS, true};
    if (memory->may_move_keys && !memory->has_key_field)
        return (missing_shape){
            "a node's key seems to change in an unknown field; name it as \"key_field\"",
            NEED_REGIONS, true};
    return (missing_shape){0};
}
