#include "engine/sim/heap.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

uint32_t heap_allocate(heap *memory, const cset_layout *layout, uint32_t word_count) {
    ARRAY_PUSH(&memory->nodes, (heap_node){.layout = layout,
                                           .words = allocate(word_count, sizeof(cset_word)),
                                           .word_count = word_count,
                                           .id = ++memory->allocations});
    return (uint32_t)memory->nodes.count;
}

void heap_reuse(heap *memory, uint32_t node) {
    heap_node *old = heap_node_at(memory, node);
    memset(old->words, 0, old->word_count * sizeof(cset_word));
    *old = (heap_node){old->layout, old->words, old->word_count, .id = ++memory->allocations};
}

bool heap_holds(const heap *memory, cset_word address) {
    uint64_t node = (uint64_t)(address - (is_address(address) ? HEAP_BASE : 0)) >> NODE_SHIFT;
    return is_address(address) && node >= 1 && node <= memory->nodes.count;
}

static bool fail_on_node(const heap *memory, uint32_t node, const char *before, const char *after,
                         problem *why) {
    text name = {0};
    heap_name_node(memory, node, &name);
    problem_set(why, "%s %s%s", before, text_string(&name), after);
    text_free(&name);
    return false;
}

bool heap_locate(const heap *memory, cset_word address, heap_place *place, problem *why) {
    if ((uint64_t)address < 1U << NODE_SHIFT)
        return FAIL(why, "followed a null reference");
    if (!heap_holds(memory, address))
        return FAIL(why, "followed a wild reference, which is not to a node from NEW");
    place->node = node_at(address);
    place->word = offset_at(address) / sizeof(cset_word);
    const heap_node *node = heap_node_at(memory, place->node);
    if (offset_at(address) % sizeof(cset_word))
        return fail_on_node(memory, place->node, "followed a reference to node",
                            " without removing its tag (UNTAGGED)", why);
    if (place->word >= node->word_count)
        return fail_on_node(memory, place->node, "went past the end of node", "", why);
    place->field = layout_field(node->layout, place->word);
    if (node->freed && !memory->pooled && !(place->field->type & CSET_FIELD_STABLE))
        return fail_on_node(memory, place->node, "used node", " after it was freed", why);
    return true;
}

void heap_publish(heap *memory, cset_word word) {
    if (!is_address(word) || heap_node_at(memory, node_at(word))->published)
        return;
    ARRAY(cset_word) pending = {0};
    ARRAY_PUSH(&pending, word);
    while (pending.count) {
        heap_node *node = heap_node_at(memory, node_at(pending.items[--pending.count]));
        if (node->published)
            continue;
        node->published = true;
        for (uint32_t i = 0; i < node->word_count; i++)
            if (is_address(node->words[i]))
                ARRAY_PUSH(&pending, node->words[i]);
    }
    ARRAY_FREE(&pending);
}

heap heap_copy(const heap *memory) {
    heap copy = {.allocations = memory->allocations, .pooled = memory->pooled};
    ARRAY_COPY(&copy.nodes, &memory->nodes);
    ARRAY_EACH(node, &copy.nodes)
        node->words = copy_bytes(node->words, node->word_count * sizeof(cset_word));
    return copy;
}

void heap_free(heap *memory) {
    ARRAY_EACH(node, &memory->nodes)
        free(node->words);
    ARRAY_FREE(&memory->nodes);
}

const cset_field *layout_field(const cset_layout *layout, uint32_t word) {
    const cset_field *field = layout->fields;
    for (const cset_field *last = field + layout->field_count - 1; field != last; field++)
        if (word - field->offset / sizeof(cset_word) < field->count)
            break;
    return field;
}

symbol field_name(const cset_field *field, uint32_t word) {
    enum { LONGEST_NAME = 128 };
    if (field->count == 1)
        return intern(field->name);
    char name[LONGEST_NAME];
    snprintf(name, sizeof name, "%.100s[%zu]", field->name,
             word - field->offset / sizeof(cset_word));
    return intern(name);
}

trace_value field_value(const cset_field *field, cset_word word) {
    unsigned type = field->type & ~(unsigned)CSET_FIELD_FIXED;
    if (is_address(word))
        return (trace_value){VALUE_REFERENCE, offset_at(word), node_at(word)};
    if (type == CSET_FIELD_REFERENCE && word == 0)
        return (trace_value){.kind = VALUE_NULL};
    return (trace_value){type == CSET_FIELD_BOOLEAN ? VALUE_BOOLEAN : VALUE_INTEGER, 0, word};
}

void heap_name_node(const heap *memory, uint32_t node, text *name) {
    const heap_node *named = heap_node_at(memory, node);
    if (node == 1)
        text_add_string(name, "root");
    else if (!named->has_key)
        text_add(name, "%s#%" PRIu32, named->layout->name, named->id);
    else if (named->key == CSET_MINUS_INFINITY)
        text_add_string(name, "head");
    else if (named->key == CSET_PLUS_INFINITY)
        text_add_string(name, "tail");
    else
        text_add(name, "%" PRId64, named->key);
}
