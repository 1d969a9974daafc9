#include "explore/traced/names.h"

#include <assert.h>
#include <string.h>

#include "base/map.h"

enum { ABSENT_NODES = 1 << 24, DECIMAL = 10 };

typedef ARRAY(uint32_t) node_numbers;

const cset_word *word_of_field(const heap_node *node, const char *name) {
    size_t length = strcspn(name, "[");
    size_t index = name[length] ? strtoul(name + length + 1, NULL, DECIMAL) : 0;
    for (size_t i = 0; i < node->layout->field_count; i++) {
        const cset_field *field = &node->layout->fields[i];
        size_t word = field->offset / sizeof(cset_word) + index;
        if (strncmp(field->name, name, length) == 0 && !field->name[length])
            return word < node->word_count ? &node->words[word] : NULL;
    }
    return NULL;
}

static node_name unranked_name(const heap *memory, uint32_t number, uint32_t creator) {
    const heap_node *node = heap_node_at(memory, number);
    if (number == 1)
        return (node_name){.kind = NODE_ROOT};
    if (node->has_key)
        return (node_name){node->key, creator, NODE_KEYED, 0};
    const cset_word *key = word_of_field(node, "key");
    return (node_name){key ? *key : 0, creator, key ? NODE_ROUTER : NODE_OTHER, 0};
}

/* Breadth first. `places` gets each node's place in the order, from 1, or 0 if it is not there. */
static node_numbers reached_from(const heap *memory, cset_word root, uint32_t *places) {
    node_numbers order = {0};
    ARRAY_PUSH(&order, node_at(root));
    places[node_at(root)] = 1;
    for (size_t i = 0; i < order.count; i++) {
        const heap_node *node = heap_node_at(memory, order.items[i]);
        for (const cset_word *word = node->words; word != node->words + node->word_count; word++)
            if (is_address(*word) && !places[node_at(*word)]) {
                ARRAY_PUSH(&order, node_at(*word));
                places[node_at(*word)] = (uint32_t)order.count;
            }
    }
    return order;
}

name_table names_of_setup(const heap *memory, cset_word root) {
    uint32_t *places = allocate(memory->nodes.count + 1, sizeof *places);
    node_numbers order = reached_from(memory, root, places);
    for (uint32_t number = 1; number <= memory->nodes.count; number++)
        if (!places[number])
            ARRAY_PUSH(&order, number);
    name_table names = {0};
    ARRAY_RESIZE(&names, memory->nodes.count);
    map ranks = {0};
    ARRAY_EACH(number, &order) {
        node_name name = unranked_name(memory, *number, MADE_IN_SETUP);
        name.rank = (uint16_t)map_put(&ranks, hash_node(name))->number++;
        names.items[*number - 1] = (hashed_name){name, hash_node(name)};
    }
    map_free(&ranks);
    ARRAY_FREE(&order);
    free(places);
    return names;
}

void names_extend(name_table *names, const heap *memory, uint32_t creator) {
    while (names->count < memory->nodes.count) {
        node_name name = unranked_name(memory, (uint32_t)names->count + 1, creator);
        ARRAY_EACH(earlier, names)
            name.rank += same_node(earlier->name, name);
        ARRAY_PUSH(names, (hashed_name){name, hash_node(name)});
    }
}

cset_word word_named(const name_table *names, named_value value) {
    if (value.node.kind == NODE_NONE)
        return value.number;
    for (uint32_t number = 1; number <= names->count; number++)
        if (same_node(names->items[number - 1].name, value.node))
            return address_of(number) + value.number;
    return address_of(ABSENT_NODES + (uint32_t)(hash_node(value.node) % ABSENT_NODES)) +
           value.number;
}

uint64_t hash_named_heap(const name_table *names, const heap *memory) {
    assert(names->count == memory->nodes.count);
    uint64_t sum = 0;
    for (uint32_t number = 1; number <= names->count; number++) {
        const heap_node *node = heap_node_at(memory, number);
        uint64_t hash = names->items[number - 1].hash + node->freed;
        for (uint32_t word = 0; word < node->word_count; word++)
            hash = hash_word(hash + hash_named_word(names, node->words[word]));
        sum += hash;
    }
    return sum;
}

uint64_t hash_heap_shape(const heap *memory, cset_word root) {
    uint32_t *places = allocate(memory->nodes.count + 1, sizeof *places);
    node_numbers order = reached_from(memory, root, places);
    uint64_t hash = 0;
    ARRAY_EACH(number, &order) {
        const heap_node *node = heap_node_at(memory, *number);
        hash = hash_more(hash, (uintptr_t)node->layout + node->freed);
        for (const cset_word *word = node->words; word != node->words + node->word_count; word++)
            hash = hash_more(hash,
                             (uint64_t)(is_address(*word)
                                            ? address_of(places[node_at(*word)]) + offset_at(*word)
                                            : *word));
    }
    ARRAY_FREE(&order);
    free(places);
    return hash;
}
