#include "sp_audit/baselines/baseline.h"

#define BASELINE_ADDRESS(constant, stem, ...) [constant] = &stem##_baseline,

const baseline no_baseline;

const baseline *baseline_for(cset_structure structure) {
    static const baseline *const table[] = {CSET_STRUCTURES(BASELINE_ADDRESS)};
    return is_set_structure(structure) ? table[structure] : NULL;
}

/* With slots there is no new node to carry the value, so the baseline writes it too. */
uint32_t one_write_and_free(const shape *form, const sp_operation *update) {
    return update->kind == OP_DELETE || form->value_slots ? 2 : 1;
}

uint32_t any_steady_key(const image *memory, const sp_operation *one, const sp_operation *other) {
    (void)memory, (void)one, (void)other;
    return 0;
}

bool holds_key(const image *memory, node_ref node, int64_t key) {
    return image_node_at(memory, node)->has_key && image_node_at(memory, node)->key == key;
}

bool holds_key_or_above(const image *memory, node_ref node, int64_t key) {
    return image_node_at(memory, node)->has_key && image_node_at(memory, node)->key >= key;
}

node_ref node_with_key(structure_view now, int64_t key, const store_facts *write) {
    return holds_key(now.memory, write->node, key) ? write->node : 0;
}

void region_add(region *nodes, node_ref node, uint32_t least_size) {
    if (node)
        ARRAY_PUSH(nodes, (region_node){node, least_size});
}

uint32_t separator_of(const baseline *of, const image *memory, const sp_operation *update,
                      const sp_operation *other) {
    return other->kind == OP_OTHER ? NEVER_APART : of->separator(memory, update, other);
}

uint32_t size_to_reach(const image *memory, const sp_operation *update, const region *nodes,
                       const store_facts *store) {
    if (store->field.role == ROLE_BUCKET && store->field.index == image_bucket(memory, update->key))
        return 0;
    uint32_t least = NO_SIZE;
    ARRAY_EACH(member, nodes)
        if (member->node == store->node && member->least_size < least)
            least = member->least_size;
    return least;
}

/* Which key another kind of operation removes is unknown, but a mark on a link is plain to see. */
node_ref victim_of(const baseline *of, structure_view now, const sp_operation *update,
                   const store_facts *write) {
    if (update->kind == OP_DELETE)
        return of->victim(now, update->key, write);
    bool marks = update->kind == OP_OTHER && only_sets_tags(write);
    return marks && image_node_at(now.memory, write->node)->has_key ? write->node : 0;
}

node_ref key_source(structure_view now, node_ref node) {
    HOLDER_EACH(holder, now.keys, keys_find(now.keys, image_node_at(now.memory, node)->key))
        if (holder->node != node)
            return holder->node;
    return 0;
}

node_ref revived_by_insert(structure_view now, int64_t key) {
    if (!structures[now.memory->shape->structure].moves_keys)
        return 0;
    const key_holder *only = keys_first_holder(now.keys, keys_find(now.keys, key));
    return only && !only->next && image_node_at(now.memory, only->node)->deleted ? only->node : 0;
}
