/* The addresses that a simulated algorithm sees. They are made up: a fixed base, the number of a
 * node, and an offset into it. So they are the same on every machine, lie beyond every key, and
 * crash any access that bypasses the macros. Nodes count from 1. */
#ifndef ENGINE_SEMANTICS_ADDRESS_H
#define ENGINE_SEMANTICS_ADDRESS_H

#include "algos/cset/request.h"

#define HEAP_BASE ((cset_word)1 << 54)
enum { NODE_SHIFT = 20, MAX_WORDS = (1 << NODE_SHIFT) / sizeof(cset_word) };

static inline bool is_address(cset_word word) {
    return word >> 52 == HEAP_BASE >> 52;
}
static inline cset_word address_of(uint32_t node) {
    return HEAP_BASE + ((cset_word)node << NODE_SHIFT);
}
static inline uint32_t node_at(cset_word address) {
    return (uint32_t)(address >> NODE_SHIFT);
}
/* A reference's tag, or the place of a field. */
static inline uint32_t offset_at(cset_word address) {
    return (uint32_t)address & ((1U << NODE_SHIFT) - 1);
}
static inline uint32_t word_at(cset_word address) {
    return offset_at(address) / sizeof(cset_word);
}
/* Whether the address is in or near one of the first `node_count` nodes. */
static inline bool is_allocated(cset_word address, size_t node_count) {
    return (((uint64_t)address - HEAP_BASE) >> NODE_SHIFT) - 1 < node_count;
}

/* The field that holds a node's word. */
static inline const cset_field *layout_field(const cset_layout *layout, uint32_t word) {
    const cset_field *field = layout->fields;
    for (const cset_field *last = field + layout->field_count - 1; field != last; field++)
        if (word - field->offset / sizeof(cset_word) < field->count)
            break;
    return field;
}

#endif
