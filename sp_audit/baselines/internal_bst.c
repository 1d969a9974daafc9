/* The internal tree. An insert writes the parent. A delete writes the parent and frees its node,
 * or with two children copies the successor's key, writes the successor's parent and frees it. */
#include "sp_audit/baselines/tree.h"

static uint32_t budget(const shape *form, const sp_operation *update) {
    (void)form;
    return update->kind == OP_DELETE ? 2 + update->size : 1;
}

static void find_region(structure_view now, sp_operation *update, region *nodes) {
    tree_path path = tree_walk(now.memory, now.memory->root, update->key, true);
    region_add(nodes, path.last, 0);
    const image_node *last = path.last ? image_node_at(now.memory, path.last) : NULL;
    if (update->kind != OP_DELETE || !last || !last->has_key || last->key != update->key)
        return;
    node_ref right = tree_child(now.memory, path.last, RIGHT);
    if (!right || !tree_child(now.memory, path.last, LEFT)) {
        region_add(nodes, path.parent, 0);
        return;
    }
    update->size = 1;
    tree_path successor = tree_walk(now.memory, right, KEY_MINUS_INFINITY, false);
    region_add(nodes, successor.parent, 0);
    region_add(nodes, successor.last, 0);
}

static bool is_last_link(const image *memory, const store_facts *read, node_ref to, int64_t key) {
    const image_node *from = image_node_at(memory, read->node);
    return !to && (!from->has_key || read->field.index == (key < from->key ? LEFT : RIGHT));
}

const baseline internal_bst_baseline = {.name = "the sequential internal tree",
                                        .budget = budget,
                                        .find_region = find_region,
                                        .separator = any_steady_key,
                                        .victim = node_with_key,
                                        .is_place = holds_key,
                                        .is_last_link = is_last_link,
                                        .missing = tree_missing,
                                        .if_key_not_found = {TREE_KEY_HINT, NEED_REGIONS, true},
                                        .has_footprints = true};
