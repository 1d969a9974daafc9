#include "engine/sim/heap.h"

#include <inttypes.h>
#include <string.h>

uint32_t heap_allocate(heap *memory, const cset_layout *layout, uint32_t word_count, bool reuses) {
    heap_node fresh = {layout, NULL, word_count, .id = ++memory->allocations};
    for (size_t i = memory->unused.count; reuses && i-- > 0;) {
        uint32_t place = memory->unused.items[i];
        heap_node *old = heap_node_at(memory, place);
        if (old->layout != layout || old->word_count != word_count)
            continue;
        memmove(memory->unused.items + i, memory->unused.items + i + 1,
                (--memory->unused.count - i) * sizeof place);
        fresh.words = memset(old->words, 0, word_count * sizeof(cset_word));
        ARRAY_FREE(&old->parts);
        *old = fresh;
        return place;
    }
    fresh.words = allocate(word_count, sizeof(cset_word));
    ARRAY_PUSH(&memory->nodes, fresh);
    return (uint32_t)memory->nodes.count;
}

void heap_release(heap *memory, uint32_t node) {
    heap_node_at(memory, node)->freed = true;
    if (memory->pooled)
        ARRAY_PUSH(&memory->unused, node);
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

uint32_t heap_find_leak(const heap *memory, const key_list *roots) {
    bool *reached = allocate(memory->nodes.count + 1, sizeof *reached);
    key_list pending;
    ARRAY_COPY(&pending, roots);
    while (pending.count) {
        cset_word word = pending.items[--pending.count];
        if (!is_address(word) || reached[node_at(word)])
            continue;
        reached[node_at(word)] = true;
        const heap_node *node = heap_node_at(memory, node_at(word));
        for (uint32_t i = 0; !node->freed && i < node->word_count; i++)
            ARRAY_PUSH(&pending, node->words[i]);
    }
    uint32_t leaked = 0;
    for (uint32_t node = 1; !leaked && node <= memory->nodes.count; node++)
        if (!reached[node] && !heap_node_at(memory, node)->freed)
            leaked = node;
    ARRAY_FREE(&pending);
    free(reached);
    return leaked;
}

static void drop_nodes_after(heap *memory, size_t count) {
    for (; memory->nodes.count > count; memory->nodes.count--) {
        free(ARRAY_LAST(&memory->nodes).words);
        ARRAY_FREE(&ARRAY_LAST(&memory->nodes).parts);
    }
}

static void assign_node(heap_node *node, const heap_node *from) {
    heap_node old = *node;
    *node = *from;
    node->words = old.words && old.word_count >= from->word_count
                      ? old.words
                      : reallocate(old.words, from->word_count, sizeof(cset_word));
    memcpy(node->words, from->words, from->word_count * sizeof(cset_word));
    node->parts = old.parts;
    ARRAY_ASSIGN(&node->parts, &from->parts);
}

void heap_assign(heap *memory, const heap *from) {
    drop_nodes_after(memory, from->nodes.count);
    heap old = *memory;
    *memory = *from;
    memory->nodes = old.nodes;
    memory->unused = old.unused;
    ARRAY_ASSIGN(&memory->unused, &from->unused);
    ARRAY_RESIZE(&memory->nodes, from->nodes.count);
    for (size_t i = 0; i < from->nodes.count; i++)
        assign_node(&memory->nodes.items[i], &from->nodes.items[i]);
}

void heap_free(heap *memory) {
    drop_nodes_after(memory, 0);
    ARRAY_FREE(&memory->nodes);
    ARRAY_FREE(&memory->unused);
}

static void renumber(const heap *memory, trace_value *value) {
    if (value->kind == VALUE_REFERENCE)
        value->number = heap_node_at(memory, (uint32_t)value->number)->id;
}

event with_trace_ids(const heap *memory, event of) {
    if (of.has_node)
        of.node = heap_node_at(memory, (uint32_t)of.node)->id;
    renumber(memory, &of.value);
    renumber(memory, &of.expect);
    renumber(memory, &of.seen);
    return of;
}

void name_node(text *name, uint32_t id, const char *type, const cset_key *key) {
    if (id == 1)
        text_add_string(name, "root");
    else if (!key)
        text_add(name, "%s#%" PRIu32, type, id);
    else if (*key == CSET_MINUS_INFINITY || *key == CSET_PLUS_INFINITY)
        text_add_string(name, *key < 0 ? "head" : "tail");
    else
        text_add(name, "%" PRId64, *key);
}

void heap_name_node(const heap *memory, uint32_t node, text *name) {
    const heap_node *named = heap_node_at(memory, node);
    name_node(name, named->id, named->layout->name, named->has_key ? &named->key : NULL);
}

void heap_name_field(const heap *memory, cset_word address, text *name) {
    const cset_layout *layout = heap_node_at(memory, node_at(address))->layout;
    heap_name_node(memory, node_at(address), name);
    text_add(name, ".%s", field_name(layout_field(layout, word_at(address)), word_at(address)));
}
