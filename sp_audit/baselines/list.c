/* The sorted list: an update writes its predecessor once, and a delete frees one node. */
#include "sp_audit/baseline.h"
#include "sp_audit/wording.h"

static uint32_t budget(const auditor *self, const operation *update) {
    (void)self;
    return update->kind == OP_DELETE ? 2 : 1;
}

static void add_with_twins(const auditor *self, node_list *region, node_ref first) {
    for (node_ref node = first; node; node = image_node_at(&self->memory, node)->twin)
        ARRAY_PUSH(region, node);
}

/* In a list with no -inf sentinel, the root holds the first link. */
static void find_region(const auditor *self, operation *update) {
    add_with_twins(self, &update->region, keys_node_below(&self->keys, update->key));
    if (!update->region.count && self->memory.root)
        ARRAY_PUSH(&update->region, self->memory.root);
    if (update->kind == OP_DELETE)
        add_with_twins(self, &update->region, keys_node(&self->keys, update->key));
}

static bool deletes(const auditor *self, const counted_event *write) {
    const image_node *node = image_node_at(&self->memory, write->place.node);
    return node->has_key && node->key == write->by->key;
}

static bool are_neighbours(const auditor *self, const operation *update, const rival *other,
                           uint64_t since, text *reason) {
    const key_entry *steady = keys_steady_between(&self->keys, update->key, other->key, since);
    if (steady && reason) {
        word_key(reason, steady->key);
        text_add_string(reason, " lay untouched between the two keys");
    }
    return !steady;
}

const baseline list_baseline = {"the sequential list", budget, find_region, deletes,
                                are_neighbours};
