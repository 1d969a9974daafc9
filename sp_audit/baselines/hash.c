/* The chained hash table. Its chains have no order, so an update may work anywhere in its bucket:
 * the bucket is the region, and all updates in it are neighbours. */
#include "sp_audit/baselines/baseline.h"

static void add_target(const image *memory, const image_field *link, map *seen, region *nodes) {
    if (link->target && link->target != memory->table && link->target != memory->root &&
        !map_put(seen, link->target)->number++)
        region_add(nodes, link->target, 0);
}

static void find_region(structure_view now, sp_operation *update, region *nodes) {
    map seen = {0};
    const map_entry *first = map_find(&now.memory->buckets, image_bucket(now.memory, update->key));
    for (field_ref each = first ? (field_ref)first->number : 0; each;
         each = image_field_at(now.memory, each)->same_bucket)
        add_target(now.memory, image_field_at(now.memory, each), &seen, nodes);
    for (size_t i = 0; i < nodes->count; i++)
        FIELD_EACH(field, now.memory, nodes->items[i].node)
            add_target(now.memory, field, &seen, nodes);
    map_free(&seen);
}

static uint32_t separator(const image *memory, const sp_operation *one, const sp_operation *other) {
    bool shared = image_bucket(memory, one->key) == image_bucket(memory, other->key);
    return shared ? NEVER_APART : ALWAYS_APART;
}

#define NEED_BUCKETS (PROPERTY_BIT(SP7) | PROPERTY_BIT(SP9))

static missing_shape missing(const image *memory) {
    missing_shape found = {.untestable = NEED_BUCKETS};
    if (!memory->table)
        found.note = "the trace shows no array of buckets; name it in \"bucket_fields\"";
    else if (!memory->shape->bucket_count && !memory->bucket_count)
        found.note = "the set-up does not show how many buckets there are; give \"bucket_count\"";
    return found;
}

const baseline hash_baseline = {
    .name = "the sequential hash table",
    .budget = one_write_and_free,
    .find_region = find_region,
    .separator = separator,
    .victim = node_with_key,
    .is_place = holds_key,
    .missing = missing,
    .if_key_not_found = {"check \"bucket_count\" and \"bucket_of\"", NEED_BUCKETS, false}};
