#include "engine/sim/block_nodes.h"

#include <inttypes.h>
#include <limits.h>
#include <string.h>

#include "engine/semantics/partial.h"

/* A part, and a field of it. The address holds until the block gets another part. */
typedef struct {
    block_part *part;
    const cset_field *field; /* or NULL */
    symbol name;
} named_place;

static heap_node *block_at(const heap *memory, cset_word address) {
    return heap_node_at(memory, node_at(address));
}

/* The whole, unless a struct of the node type holds that byte. */
static block_part *part_holding(const heap_node *block, uint32_t offset) {
    for (block_part *part = &ARRAY_LAST(&block->parts); part != block->parts.items; part--)
        if (offset - part->offset < part->type->size)
            return part;
    return block->parts.items;
}

static void carve(heap *memory, heap_node *block, uint32_t offset, symbol member) {
    const cset_layout *type = memory->plain->node;
    const block_part *known = part_holding(block, offset);
    if (known != block->parts.items || (known->type == type && offset < type->size) ||
        offset + type->size > block_bytes(block->layout))
        return;
    ARRAY_PUSH(&block->parts, (block_part){offset, .type = type, .member = member});
}

/* The fields of a member `head` of the node type are called "head.key", "head.next" and so on. */
static void carve_members(heap *memory, heap_node *block, const cset_layout *outer) {
    const cset_layout *node = memory->plain->node;
    for (size_t first = 0; node && first + node->field_count <= outer->field_count; first++) {
        const cset_field *fields = outer->fields + first;
        size_t length = strlen(fields->name) - strlen(node->fields->name);
        size_t base = fields->offset - node->fields->offset;
        bool same = length > 1 && length < strlen(fields->name) && fields->name[length - 1] == '.';
        for (size_t i = 0; same && i < node->field_count; i++)
            same = fields[i].offset == base + node->fields[i].offset &&
                   strncmp(fields[i].name, fields->name, length) == 0 &&
                   strcmp(fields[i].name + length, node->fields[i].name) == 0;
        if (same)
            carve(memory, block, (uint32_t)base, intern_bytes(fields->name, length - 1));
    }
}

static void give_type(heap *memory, heap_node *block, const cset_layout *type) {
    block->parts.items->type = type;
    if (type)
        carve_members(memory, block, type);
}

void block_begin(heap *memory, uint32_t block, const cset_layout *type) {
    heap_node *fresh = heap_node_at(memory, block);
    ARRAY_PUSH(&fresh->parts, (block_part){.id = fresh->id});
    give_type(memory, fresh, type);
}

static const cset_field *field_holding(const cset_layout *type, uint32_t offset, unsigned size) {
    const cset_field *found = NULL;
    for (size_t i = 0; i < type->field_count; i++) {
        const cset_field *field = &type->fields[i];
        bool holds = offset >= field->offset && field->size &&
                     (!field->count || (offset - field->offset) / field->size < field->count);
        if (holds && (!found || (found->size != size && field->size == size)))
            found = field;
    }
    return found;
}

/* `*fresh = (node){key, next}` stores through no struct. Its block is taken for a node if it has a
 * node's size, and the access fits a field. A handle may look the same, so until the root is
 * published only a sentinel's key will do. */
static bool looks_like_node(const heap *memory, cset_word address, const cset_access *access,
                            cset_word stored) {
    const cset_layout *node = memory->plain->node;
    const heap_node *block = block_at(memory, address);
    if (!node || block->published || block_bytes(block->layout) != node->size)
        return false;
    const cset_field *field = field_holding(node, offset_at(address), access->size);
    uint64_t sign = (uint64_t)1 << (access->size * CHAR_BIT - 1);
    bool is_extreme = (uint64_t)stored == sign || (uint64_t)stored == sign - 1;
    return field && field->size == access->size &&
           access->is_pointer == (field->type == CSET_FIELD_REFERENCE) &&
           (is_extreme || heap_node_at(memory, 1)->published);
}

static void learn_type(heap *memory, cset_word address, const cset_access *access,
                       cset_word stored) {
    heap_node *block = block_at(memory, address);
    const cset_layout *known = block->parts.items->type;
    if (!access->within && !known && looks_like_node(memory, address, access, stored))
        give_type(memory, block, memory->plain->node);
    if (!access->within || access->offset > offset_at(address))
        return;
    uint32_t base = offset_at(address) - access->offset;
    /* A lock at the start of a node may be initialized before anything else is. */
    bool widens = known && known != memory->plain->node && known->size < access->within->size &&
                  !block->published;
    if (!base && (!known || widens) && block->parts.count == 1)
        give_type(memory, block, access->within);
    else if (access->within == memory->plain->node)
        carve(memory, block, base, NULL);
}

/* "next", "next[2]", "lock+4"; in an array of structs "head[3]", and in any other "item[3]". */
static named_place place_of(const heap *memory, cset_word address, const cset_access *access) {
    const heap_node *block = block_at(memory, address);
    named_place place = {.part = part_holding(block, offset_at(address))};
    uint32_t offset = offset_at(address) - place.part->offset;
    const cset_layout *type = place.part->type ? place.part->type : access->within;
    bool is_array = type && type->size && type != memory->plain->node &&
                    place.part == block->parts.items && node_at(address) != 1 &&
                    block_bytes(block->layout) >= 2 * type->size && type->field_count &&
                    type->fields[type->field_count - 1].count == 1;
    uint32_t inner = is_array ? offset % type->size : offset;
    place.field = type ? field_holding(type, inner, access->size) : NULL;
    if (!place.field) {
        place.name = offset % access->size
                         ? intern_format("byte[%" PRIu32 "]", offset)
                         : intern_format("item[%" PRIu32 "]", offset / access->size);
        return place;
    }
    size_t index = (inner - place.field->offset) / place.field->size;
    size_t rest = (inner - place.field->offset) % place.field->size;
    place.name = intern(place.field->name);
    if (is_array)
        place.name = intern_format("%s[%zu]", place.name, offset / type->size);
    if (place.field->count != 1)
        place.name = intern_format("%s[%zu]", place.name, index);
    if (rest)
        place.name = intern_format("%s+%zu", place.name, rest);
    return place;
}

static int64_t announced(heap *memory, block_part *part, event_sink sink) {
    if (part->is_announced)
        return part->id;
    if (!part->id)
        part->id = ++memory->allocations;
    if (!sink.take)
        return part->id;
    part->is_announced = true;
    sink.take(sink.context,
              &(event){EV_ALLOC, .has_node = true, .node = part->id, .root = part->id == 1,
                       .key = {part->has_key ? VALUE_INTEGER : VALUE_ABSENT, 0, part->key}});
    return part->id;
}

/* In a pool, a pointer may be the first to show that a node lies there. */
static block_part *referent(heap *memory, cset_word pointer) {
    heap_node *block = block_at(memory, pointer);
    const cset_layout *node = memory->plain->node;
    uint32_t offset = offset_at(pointer) & ~CSET_TAG_BITS;
    if (node && block->parts.items->type == node && offset % node->size == 0 &&
        node->fields[node->field_count - 1].count == 1)
        carve(memory, block, offset, NULL);
    return part_holding(block, offset);
}

/* A trace holds 53 bits, so a larger number is shown by its low ones. */
static int64_t number_in(const cset_plain *plain, const cset_field *field, unsigned size,
                         cset_word bytes) {
    unsigned spare = (sizeof bytes - size) * CHAR_BIT;
    bool is_signed = !field || field->type & CSET_FIELD_SIGNED;
    int64_t number = is_signed ? (int64_t)((uint64_t)bytes << spare) >> spare : bytes;
    if (field && field == plain->key && plain->has_low && number == plain->low)
        return KEY_MINUS_INFINITY;
    if (field && field == plain->key && plain->has_high &&
        (is_signed ? number >= plain->high : (uint64_t)number >= (uint64_t)plain->high))
        return KEY_PLUS_INFINITY;
    return is_recordable(number) ? number : number & LARGEST_INTEGER;
}

/* A mark may have four bits, unless the pointer leads to a struct within, as in an intrusive list.
 */
static uint32_t tag_of(const block_part *part, cset_word pointer) {
    enum { WIDEST_TAG = 15 };
    uint32_t past = offset_at(pointer) - part->offset;
    const cset_field *field =
        part->type ? field_holding(part->type, past & ~CSET_TAG_BITS, sizeof pointer) : NULL;
    return past > WIDEST_TAG || (field && strchr(field->name, '.')) ? past & CSET_TAG_BITS : past;
}

static trace_value value_in(heap *memory, const cset_field *field, const cset_access *access,
                            cset_word bytes, event_sink sink) {
    enum { TYPE_BITS = 7 };
    unsigned type = field ? field->type & TYPE_BITS : 0;
    bytes = (cset_word)partial_unpack(bytes, 0).bits;
    if (heap_holds(memory, bytes)) {
        block_part *part = referent(memory, bytes);
        return (trace_value){VALUE_REFERENCE, tag_of(part, bytes), announced(memory, part, sink)};
    }
    if ((uint64_t)bytes <= CSET_TAG_BITS && (access->is_pointer || type == CSET_FIELD_REFERENCE))
        return field_value(&(cset_field){.type = CSET_FIELD_REFERENCE}, bytes);
    return (trace_value){type == CSET_FIELD_BOOLEAN && (uint64_t)bytes <= 1 ? VALUE_BOOLEAN
                                                                            : VALUE_INTEGER,
                         0, number_in(memory->plain, field, access->size, bytes)};
}

void block_event(heap *memory, const cset_request *request, const served_request *served,
                 event *made, event_sink announce) {
    if (!served->node || made->kind == NO_EVENT)
        return;
    if (!cset_accesses_field(request->action)) {
        block_part *whole = heap_node_at(memory, served->node)->parts.items;
        whole->is_announced |= made->kind == EV_ALLOC && announce.take;
        made->node = announced(memory, whole, announce);
        return;
    }
    const cset_access *access = request->detail;
    learn_type(memory, request->address, access, served->after);
    named_place place = place_of(memory, request->address, access);
    made->node = announced(memory, place.part, announce);
    made->field = place.name;
    if (traits_of(request->action)->target != CSET_ON_DATA)
        return;
    bool is_cas = made->kind == EV_CAS;
    made->value =
        value_in(memory, place.field, access, is_cas ? request->value : served->after, announce);
    if (is_cas) {
        made->expect = value_in(memory, place.field, access, request->expect, announce);
        made->seen = value_in(memory, place.field, access, served->before, announce);
    }
    if (made->kind == EV_WRITE && place.field && place.field == memory->plain->key &&
        made->value.kind == VALUE_INTEGER && served->after != CSET_UNDEFINED) {
        block_part *part =
            part_holding(block_at(memory, request->address), offset_at(request->address));
        part->has_key = true;
        part->key = (made->key = made->value).number;
    }
}

void block_coming_event(const heap *memory, const cset_request *request, event *coming) {
    if (!cset_accesses_field(request->action) || !heap_holds(memory, request->address))
        return;
    named_place place = place_of(memory, request->address, request->detail);
    coming->has_node = place.part->is_announced;
    coming->node = place.part->id;
    coming->field = place.name;
}

static cset_word bytes_at(const heap *memory, cset_word address, const cset_access *access) {
    const heap_node *block = block_at(memory, address);
    cset_request read = {CSET_DO_READ, .address = address, .detail = access};
    block_effect effect = block_access(&read, block->layout, block->words, memory->nodes.count);
    return effect.word.fault ? CSET_UNDEFINED : effect.found;
}

static bool is_published(const heap *memory, cset_word address) {
    return block_at(memory, address)->published && !block_at(memory, address)->freed;
}

/* In an external tree, a node with a child only routes. */
static void unkey_routers(heap *memory, const key_list *addresses, const map *written) {
    ARRAY_EACH(address, addresses) {
        const cset_access *access = map_find(written, (uint64_t)*address)->pointer;
        cset_word bytes = bytes_at(memory, *address, access);
        if (heap_holds(memory, bytes) && referent(memory, bytes)->type == memory->plain->node)
            place_of(memory, *address, access).part->has_key = false;
    }
}

/* An embedded node that no pointer leads to, such as a list's head, hangs from its block. */
static void link_embedded(heap *memory, heap_node *block, const map *referred, event_sink sink) {
    ARRAY_EACH(part, &block->parts) {
        bool is_member = part->member && !strchr(part->member, '[');
        if (part == block->parts.items || !(is_member || part->is_announced) ||
            map_find(referred, part->id))
            continue;
        symbol name = part->member ? part->member
                                   : intern_format("item[%zu]", part->offset / part->type->size);
        event link = {EV_WRITE, .has_node = true, .field = name};
        link.node = announced(memory, block->parts.items, sink);
        link.value = (trace_value){VALUE_REFERENCE, 0, announced(memory, part, sink)};
        sink.take(sink.context, &link);
    }
}

void block_send_image(heap *memory, const map *written, event_sink sink) {
    key_list addresses = {0};
    MAP_EACH(entry, written)
        if (is_published(memory, (cset_word)entry->key))
            ARRAY_PUSH(&addresses, (cset_word)entry->key);
    sort_keys(&addresses);
    if (structures[memory->structure].has_routers)
        unkey_routers(memory, &addresses, written);
    announced(memory, heap_node_at(memory, 1)->parts.items, sink);
    map referred = {0};
    ARRAY_EACH(address, &addresses) {
        const cset_access *access = map_find(written, (uint64_t)*address)->pointer;
        cset_word bytes = bytes_at(memory, *address, access);
        named_place place = place_of(memory, *address, access);
        /* Zeros go without saying, but for a key, and the null links that show a tower's height. */
        bool is_telling = place.field && (place.field == memory->plain->key ||
                                          (place.part->has_key && access->is_pointer));
        if (bytes == CSET_UNDEFINED || (!bytes && !is_telling))
            continue;
        event write = {EV_WRITE, .has_node = true, .field = place.name};
        write.node = announced(memory, place.part, sink);
        write.value = value_in(memory, place.field, access, bytes, sink);
        if (write.value.kind == VALUE_REFERENCE && write.value.number != write.node)
            map_put(&referred, (uint64_t)write.value.number);
        sink.take(sink.context, &write);
    }
    ARRAY_EACH(block, &memory->nodes)
        if (block->published && !block->freed)
            link_embedded(memory, block, &referred, sink);
    map_free(&referred);
    ARRAY_FREE(&addresses);
}

const block_part *block_part_at(const heap *memory, cset_word address) {
    return part_holding(block_at(memory, address), offset_at(address));
}

void block_name(const heap *memory, cset_word address, const cset_access *access, text *name) {
    const heap_node *block = block_at(memory, address);
    const block_part *part = part_holding(block, offset_at(address));
    name_node(name, part->id ? part->id : block->id, part->type ? part->type->name : "block",
              part->has_key ? &part->key : NULL);
    if (access)
        text_add(name, ".%s", place_of(memory, address, access).name);
}
