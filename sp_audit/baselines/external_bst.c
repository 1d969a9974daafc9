/* The external tree. An insert writes the leaf's parent. A delete writes the grandparent, and
 * frees the leaf and its parent. */
#include "sp_audit/baselines/tree.h"

static uint32_t budget(const shape *form, const sp_operation *update) {
    (void)form;
    return update->kind == OP_DELETE ? 3 : 1;
}

static void find_region(structure_view now, sp_operation *update, region *nodes) {
    tree_path path = tree_walk(now.memory, now.memory->root, update->key, false);
    region_add(nodes, path.parent ? path.parent : path.last, 0);
    if (update->kind == OP_DELETE) {
        region_add(nodes, path.grandparent, 0);
        region_add(nodes, path.last, 0);
    }
}

static bool is_leaf(const image *memory, node_ref node, int64_t key) {
    (void)key;
    return image_node_at(memory, node)->has_key && !tree_child(memory, node, LEFT);
}

static bool is_leaf_with(const image *memory, node_ref node, int64_t key) {
    return node && holds_key(memory, node, key) && is_leaf(memory, node, key);
}

/* A leaf leaves with its parent, so the mark may be on either. */
static node_ref victim(structure_view now, int64_t key, const store_facts *write) {
    if (is_leaf_with(now.memory, write->node, key))
        return write->node;
    if (write->field.role == ROLE_LINK && !only_sets_tags(write))
        return 0;
    for (uint32_t side = LEFT; side <= RIGHT; side++)
        if (is_leaf_with(now.memory, tree_child(now.memory, write->node, side), key))
            return tree_child(now.memory, write->node, side);
    return 0;
}

/* The parent of a deleted leaf is frozen before it goes, by tags on its links. */
static bool helps_to_unlink(const image *memory, const store_facts *store) {
    if (store->field.role != ROLE_LINK || (event_writes(store->what) && !only_sets_tags(store)))
        return false;
    for (uint32_t side = LEFT; side <= RIGHT; side++) {
        node_ref child = tree_child(memory, store->node, side);
        if (child && image_node_at(memory, child)->deleted)
            return true;
    }
    return false;
}

const baseline external_bst_baseline = {.name = "the sequential external tree",
                                        .budget = budget,
                                        .find_region = find_region,
                                        .separator = any_steady_key,
                                        .victim = victim,
                                        .is_place = is_leaf,
                                        .helps_to_unlink = helps_to_unlink,
                                        .missing = tree_missing,
                                        .if_key_not_found = {TREE_KEY_HINT, NEED_REGIONS, true},
                                        .has_footprints = true};
