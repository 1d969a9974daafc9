/* The simulated heap. Its addresses are made up, so they are the same on every machine, lie
 * beyond every key, and crash any access that bypasses the macros. */
#ifndef ENGINE_SIM_HEAP_H
#define ENGINE_SIM_HEAP_H

#include "algos/cset/request.h"
#include "base/text.h"
#include "traces/event.h"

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

typedef struct {
    const cset_layout *layout;
    cset_word *words; /* a lock's word is its version */
    uint32_t word_count;
    uint32_t id; /* in the trace; its place in the heap, unless places are used again */
    bool has_key, published, retired, freed;
    cset_key key;
} heap_node;

/* Node n is nodes.items[n - 1]. A zeroed heap is empty. */
typedef struct {
    ARRAY(heap_node) nodes;
    uint32_t allocations;
    bool pooled; /* freed nodes stay usable */
} heap;

/* A field that an address was found to name. */
typedef struct {
    uint32_t node, word;
    const cset_field *field;
} heap_place;

uint32_t heap_allocate(heap *memory, const cset_layout *layout, uint32_t word_count);
/* Makes a new node, of the same type, in the place of a freed one. */
void heap_reuse(heap *memory, uint32_t node);
static inline heap_node *heap_node_at(const heap *memory, uint32_t node) {
    return &memory->nodes.items[node - 1];
}
/* Whether the address is in or near a node that was allocated. */
bool heap_holds(const heap *memory, cset_word address);
/* Fails for a null, tagged, wild or freed reference, with the end of a sentence about a thread. */
bool heap_locate(const heap *memory, cset_word address, heap_place *place, problem *why);
/* Marks what `word` refers to as published, and all that can be reached from there. */
void heap_publish(heap *memory, cset_word word);
heap heap_copy(const heap *memory);
void heap_free(heap *memory);

/* The field that holds a node's word. */
const cset_field *layout_field(const cset_layout *layout, uint32_t word);
/* "next", or "next[2]". */
symbol field_name(const cset_field *field, uint32_t word);
trace_value field_value(const cset_field *field, cset_word word);
/* "20", "head", "tail", or the type and number of a node without a key. */
void heap_name_node(const heap *memory, uint32_t node, text *name);

#endif
