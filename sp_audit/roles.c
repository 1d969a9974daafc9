#include "sp_audit/roles.h"

enum { TALLEST = 1 << 16 };

static field_meaning meaning_of(image *memory, symbol name) {
    map_entry *known = map_put(&memory->meanings, symbol_number(name));
    if (!known->number) {
        field_meaning meaning = shape_field(memory->shape, name);
        known->number = (uint64_t)meaning.index << 32 | (meaning.role + 1);
    }
    return (field_meaning){(field_purpose)((uint32_t)known->number - 1),
                           (uint32_t)(known->number >> 32)};
}

static void add_to_bucket(image *memory, field_ref fresh) {
    image_field *field = image_field_at(memory, fresh);
    map_entry *first = map_put(&memory->buckets, field->meaning.index);
    field->same_bucket = (field_ref)first->number;
    first->number = fresh;
    memory->table = field->node;
    if (!memory->in_use && field->meaning.index >= memory->bucket_count)
        memory->bucket_count = field->meaning.index + 1;
}

void roles_assign(image *memory, field_ref fresh) {
    image_field *field = image_field_at(memory, fresh);
    field->meaning = meaning_of(memory, field->name);
    memory->has_links |= field->meaning.role == ROLE_LINK;
    memory->has_key_field |= field->meaning.role == ROLE_KEY;
    if (field->meaning.role == ROLE_BUCKET)
        add_to_bucket(memory, fresh);
}

static bool leads_too_high(const image *memory, const image_field *link) {
    const image_node *to = image_referent(memory, link->value);
    return to && to->height && to->height <= link->meaning.index && to->key != KEY_PLUS_INFINITY;
}

void roles_take_write(image *memory, const image_field *field) {
    image_node *node = image_node_at(memory, field->node);
    int64_t number = field->value.number;
    bool is_integer = field->value.kind == VALUE_INTEGER;
    memory->former_key = node->key;
    memory->has_strays |= field->value.kind == VALUE_REFERENCE && !node->root;
    if (is_integer && node->has_key && structures[memory->shape->structure].moves_keys) {
        memory->may_move_keys |= memory->replaced.kind == VALUE_INTEGER &&
                                 memory->replaced.number == node->key && number != node->key;
        node->key = field->meaning.role == ROLE_KEY ? number : node->key;
    }
    if (field->meaning.role == ROLE_LINK && memory->has_heights)
        memory->is_too_short |= leads_too_high(memory, field);
    if (field->meaning.role == ROLE_HEIGHT && is_integer && number > 0 && number <= TALLEST) {
        node->height = (uint32_t)number;
        memory->has_heights = true;
    }
}

bool roles_is_link(const image *memory, const image_field *field) {
    field_purpose role = field->meaning.role;
    if (role == ROLE_SLOT || role == ROLE_KEY || (field->value.tag & memory->shape->null_tag))
        return false;
    return !memory->shape->links.count || role == ROLE_LINK || role == ROLE_BUCKET ||
           image_node_at(memory, field->node)->root;
}

uint32_t image_bucket(const image *self, int64_t key) {
    const map_entry *given = map_find(&self->shape->bucket_of, (uint64_t)key);
    int64_t count = self->shape->bucket_count ? self->shape->bucket_count : self->bucket_count;
    if (given || !count)
        return given ? (uint32_t)given->number : 0;
    return (uint32_t)((key % count + count) % count);
}
