/* The skip list: an update writes its predecessor on each of its node's levels, and a delete frees
 * one node. Until the trace shows that node's height, any height is granted. */
#include "sp_audit/baselines/baseline.h"

static uint32_t budget(const shape *form, const sp_operation *update) {
    (void)form;
    return update->size ? update->size + (update->kind == OP_DELETE) : UINT32_MAX;
}

/* A head with no key may lie behind the root, or behind a handle there. */
static node_ref behind_entries(const image *memory, node_ref from) {
    if (from)
        FIELD_EACH(field, memory, from)
            if (field->meaning.role == ROLE_ENTRY && field->target)
                return field->target;
    return from;
}

static node_ref head_of(structure_view now) {
    HOLDER_EACH(holder, now.keys, keys_find(now.keys, KEY_MINUS_INFINITY))
        return holder->node;
    return behind_entries(now.memory, behind_entries(now.memory, now.memory->root));
}

/* The link with the highest level below `ceiling`, or NULL. */
static const image_field *top_link(const image *memory, node_ref node, uint32_t ceiling) {
    const image_field *top = NULL;
    FIELD_EACH(field, memory, node)
        if (field->meaning.role == ROLE_LINK && field->meaning.index < ceiling &&
            (!top || field->meaning.index > top->meaning.index))
            top = field;
    return top;
}

/* Keys must rise, so a link that points back ends the level. */
static bool leads_on(const image *memory, const image_field *link, int64_t key) {
    const image_node *from = image_node_at(memory, link->node);
    const image_node *to = link->target ? image_node_at(memory, link->target) : NULL;
    return to && to->has_key && to->key < key && (!from->has_key || from->key < to->key);
}

static void find_region(structure_view now, sp_operation *update, region *nodes) {
    node_ref node = head_of(now);
    uint32_t ceiling = UINT32_MAX;
    for (const image_field *link; node && (link = top_link(now.memory, node, ceiling));) {
        uint32_t level = link->meaning.index;
        if (leads_on(now.memory, link, update->key)) {
            /* Links never written are null, so this node precedes the key on all higher levels. */
            if (ceiling > level + 1)
                region_add(nodes, node, level + 2);
            node = link->target;
            ceiling = level + 1;
        } else {
            ceiling = level;
            region_add(nodes, node, level + 1);
        }
    }
    region_add(nodes, node, 0);
    if (update->kind == OP_DELETE)
        HOLDER_EACH(holder, now.keys, keys_find(now.keys, update->key))
            region_add(nodes, holder->node, 0);
}

/* A key as tall as the larger one's node lies at or before all that node's predecessors. */
static uint32_t separator(const image *memory, const sp_operation *one, const sp_operation *other) {
    (void)memory;
    uint32_t height = one->key > other->key ? one->size : other->size;
    return height ? height : NEVER_APART;
}

/* A node is unlinked level by level, and each of those stores cleans up. */
static bool helps_to_unlink(const image *memory, const store_facts *store) {
    if (!event_writes(store->what) || store->field.role != ROLE_LINK)
        return false;
    const image_node *was = image_referent(memory, store->before);
    const image_node *is = image_referent(memory, store->what->value);
    return was && was->deleted && (!is || is->key > was->key);
}

static bool is_last_link(const image *memory, const store_facts *read, node_ref to, int64_t key) {
    return read->field.index == 0 && (!to || holds_key_or_above(memory, to, key));
}

static missing_shape missing(const image *memory) {
    missing_shape found = {.untestable = NEED_REGIONS};
    if (!memory->has_links)
        return (missing_shape){"the trace shows no next[0]; name the array of levels in \"links\"",
                               found.untestable | PROPERTY_BIT(SP2) | PROPERTY_BIT(SP3), true};
    if (!memory->has_heights)
        found.note = "the trace shows no heights; name their \"height_field\"";
    else if (memory->is_too_short)
        found.note = "a node is linked above its height; levels count from 0, and heights from 1";
    return found;
}

const baseline skiplist_baseline = {
    .name = "the sequential skip list",
    .budget = budget,
    .find_region = find_region,
    .separator = separator,
    .victim = node_with_key,
    .is_place = holds_key,
    .is_last_link = is_last_link,
    .helps_to_unlink = helps_to_unlink,
    .missing = missing,
    .if_key_not_found = {"check \"links\", and each alloc's \"key\"", NEED_REGIONS, true}};
