#include "sp_audit/image/image.h"

#include <inttypes.h>

#include "sp_audit/image/reach.h"

enum { MAX_HEIGHT = 1 << 16 };

/* Most recorders number their nodes in order, and then no map is needed. */
static uint64_t place_in_order(const image *self, int64_t id) {
    return self->nodes.count ? (uint64_t)id - (uint64_t)self->nodes.items[0].id : 0;
}

node_ref image_find_node(const image *self, int64_t id) {
    uint64_t place = place_in_order(self, id);
    if (place < self->nodes.count &&
        (!self->scattered_nodes.count || self->nodes.items[place].id == id))
        return (node_ref)place + 1;
    const map_entry *entry = map_find(&self->scattered_nodes, (uint64_t)id);
    return entry ? (node_ref)entry->number : 0;
}

static uint64_t field_key(node_ref node, symbol name) {
    return (uint64_t)node << 32 | symbol_number(name);
}

field_ref image_find_field(const image *self, node_ref node, symbol name) {
    const image_node *owner = image_node_at(self, node);
    uint32_t number = symbol_number(name);
    for (size_t i = 0; i < NEAR_FIELDS; i++)
        if (!owner->near[i].field || owner->near[i].name == number)
            return owner->near[i].field;
    const map_entry *entry = map_find(&self->crowded_fields, field_key(node, name));
    return entry ? (field_ref)entry->number : 0;
}

const image_node *image_referent(const image *self, trace_value value) {
    node_ref node = value.kind == VALUE_REFERENCE ? image_find_node(self, value.number) : 0;
    return node ? image_node_at(self, node) : NULL;
}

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

static void assign_role(image *memory, field_ref fresh) {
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

/* What a write shows of keys and heights. The field has its new value. */
static void interpret_write(image *memory, const image_field *field) {
    image_node *node = image_node_at(memory, field->node);
    int64_t number = field->value.number;
    bool is_integer = field->value.kind == VALUE_INTEGER;
    memory->former_key = node->key;
    memory->has_references |= field->value.kind == VALUE_REFERENCE && !node->root;
    if (is_integer && node->has_key && structures[memory->shape->structure].moves_keys) {
        memory->may_move_keys |= memory->replaced.kind == VALUE_INTEGER &&
                                 memory->replaced.number == node->key && number != node->key;
        node->key = field->meaning.role == ROLE_KEY ? number : node->key;
    }
    if (field->meaning.role == ROLE_LINK && memory->has_heights)
        memory->is_too_short |= leads_too_high(memory, field);
    if (field->meaning.role == ROLE_HEIGHT && is_integer &&
        number >= 1 - (int64_t)memory->shape->height_less &&
        number <= MAX_HEIGHT - (int64_t)memory->shape->height_less) {
        node->height = (uint32_t)number + memory->shape->height_less;
        memory->has_heights = true;
    }
}

/* Of a field that holds a reference. */
static bool is_link(const image *memory, const image_field *field) {
    field_purpose role = field->meaning.role;
    if (role == ROLE_SLOT || role == ROLE_KEY || (field->value.tag & memory->shape->null_tag))
        return false;
    return !memory->shape->links.count || role == ROLE_LINK || role == ROLE_BUCKET ||
           (memory->shape->entries.count ? role == ROLE_ENTRY
                                         : image_node_at(memory, field->node)->root);
}

uint32_t image_bucket(const image *self, int64_t key) {
    const map_entry *given = map_find(&self->shape->bucket_of, (uint64_t)key);
    int64_t count = self->shape->bucket_count ? self->shape->bucket_count : self->bucket_count;
    if (given || !count)
        return given ? (uint32_t)given->number : 0;
    return (uint32_t)((key % count + count) % count);
}

static field_ref add_field(image *self, node_ref node, symbol name) {
    ARRAY_PUSH(&self->fields, (image_field){.name = name, .node = node});
    field_ref field = (field_ref)self->fields.count;
    if (self->shape)
        assign_role(self, field);
    image_node *owner = image_node_at(self, node);
    if (owner->last_field)
        image_field_at(self, owner->last_field)->next = field;
    else
        owner->first_field = field;
    owner->last_field = field;
    if (owner->field_count < NEAR_FIELDS) {
        owner->near[owner->field_count].name = symbol_number(name);
        owner->near[owner->field_count].field = field;
    } else {
        map_put(&self->crowded_fields, field_key(node, name))->number = field;
    }
    owner->field_count++;
    return field;
}

static node_ref add_node(image *self, const event *alloc) {
    if (place_in_order(self, alloc->node) != self->nodes.count)
        map_put(&self->scattered_nodes, (uint64_t)alloc->node)->number = self->nodes.count + 1;
    ARRAY_PUSH(&self->nodes, (image_node){.id = alloc->node,
                                          .key = alloc->key.number,
                                          .has_key = alloc->key.kind == VALUE_INTEGER,
                                          .root = alloc->root,
                                          .linked = alloc->root});
    node_ref node = (node_ref)self->nodes.count;
    self->has_keys |= alloc->key.kind == VALUE_INTEGER;
    if (alloc->root)
        ARRAY_PUSH(&self->gained, node);
    if (alloc->root && !self->root)
        self->root = node;
    return node;
}

static inline bool check_reference(const image *self, trace_value value, problem *why) {
    if (value.kind == VALUE_REFERENCE && !image_find_node(self, value.number))
        return FAIL(why, "\"@%" PRId64 "\" refers to a node that was never allocated",
                    value.number);
    return true;
}

static inline bool check_references(const image *self, const event *next, problem *why) {
    return check_reference(self, next->value, why) &&
           (next->kind != EV_CAS ||
            (check_reference(self, next->expect, why) && check_reference(self, next->seen, why)));
}

static void write_field(image *self, field_ref which, trace_value value) {
    image_field *field = image_field_at(self, which);
    self->replaced = field->value;
    field->value = value;
    field->writes++;
    if (self->shape)
        interpret_write(self, field);
    bool links = value.kind == VALUE_REFERENCE && (!self->shape || is_link(self, field));
    reach_redirect(self, which, links ? image_find_node(self, value.number) : 0);
}

static void use_lock(image_field *lock, const event *next) {
    lock->is_lock = true;
    if (next->kind == EV_UNLOCK) {
        lock->holders -= lock->holders > 0;
    } else if (next->kind == EV_LOCK || next->ok) {
        lock->holders = next->shared ? lock->holders + 1 : 1;
        lock->holder = next->thread;
        lock->held_shared = next->shared;
    }
}

/* In a large structure the cost is in cache misses, and a walk goes to the node that it has just
 * read of. So that node is fetched early, and an event later its first fields. */
static void look_ahead(image *self, trace_value read) {
    for (size_t i = 0; self->ahead && i < 2; i++) {
        field_ref field = image_node_at(self, self->ahead)->near[i].field;
        if (field) {
            __builtin_prefetch(image_field_at(self, field));
            __builtin_prefetch(&image_field_at(self, field)->is_lock);
        }
    }
    self->ahead = read.kind == VALUE_REFERENCE ? image_find_node(self, read.number) : 0;
    if (self->ahead) {
        __builtin_prefetch(image_node_at(self, self->ahead));
        __builtin_prefetch(&image_node_at(self, self->ahead)->allocator);
    }
}

static field_ref access_field(image *self, node_ref node, const event *next) {
    field_ref field = image_find_field(self, node, next->field);
    if (!field)
        field = add_field(self, node, next->field);
    look_ahead(self, next->value);
    if (event_writes(next))
        write_field(self, field, next->value);
    else if (event_is_locking(next))
        use_lock(image_field_at(self, field), next);
    return field;
}

/* Plain C allocates a node before it has a key, so a later write tells that. In an external tree,
 * such a node is a router after all if it gets a child. */
static void take_late_key(image *self, image_node *node, const event *write) {
    if (node->linked)
        return;
    if (write->key.kind == VALUE_INTEGER) {
        node->key = write->key.number;
        self->has_keys = node->has_late_key = node->has_key = true;
    }
    bool has_child = false;
    if (node->has_late_key && self->shape && structures[self->shape->structure].has_routers)
        FIELD_EACH(field, self, (node_ref)(node - self->nodes.items + 1))
            has_child |= field->target && field->meaning.role == ROLE_LINK;
    node->has_key &= !has_child;
}

/* Finds the event's node, or adds the one that it allocates. */
static inline bool admit_nodes(image *self, const event *next, node_ref *node, problem *why) {
    *node = image_find_node(self, next->node);
    if (next->kind == EV_ALLOC) {
        if (*node)
            return FAIL(why, "node %" PRId64 " is allocated twice", next->node);
        *node = add_node(self, next);
        return true;
    }
    if (!*node)
        return FAIL(why, "node %" PRId64 " was never allocated", next->node);
    return check_references(self, next, why);
}

bool image_admits(image *self, const event *next, problem *why) {
    node_ref node;
    return !event_names_node(next) || admit_nodes(self, next, &node, why);
}

static bool apply_to_node(image *self, const event *next, image_place *place, problem *why) {
    if (!admit_nodes(self, next, &place->node, why))
        return false;
    if (event_is_access(next) || next->kind == EV_FLUSH)
        place->field = access_field(self, place->node, next);
    else if (next->kind == EV_RETIRE)
        image_node_at(self, place->node)->retired = true;
    else if (next->kind == EV_FREE)
        image_node_at(self, place->node)->freed = true;
    if (next->kind == EV_WRITE)
        take_late_key(self, image_node_at(self, place->node), next);
    return true;
}

bool image_apply(image *self, const event *next, image_place *place, problem *why) {
    image_place unwanted;
    place = place ? place : &unwanted;
    *place = (image_place){0};
    self->gained.count = self->lost.count = 0;
    self->in_use |= next->kind == EV_INVOKE;
    return !event_names_node(next) || apply_to_node(self, next, place, why);
}

void image_free(image *self) {
    ARRAY_FREE(&self->nodes);
    ARRAY_FREE(&self->fields);
    ARRAY_FREE(&self->gained);
    ARRAY_FREE(&self->lost);
    ARRAY_FREE(&self->work);
    ARRAY_FREE(&self->moved);
    map_free(&self->scattered_nodes);
    map_free(&self->crowded_fields);
    map_free(&self->meanings);
    map_free(&self->buckets);
    *self = (image){0};
}
