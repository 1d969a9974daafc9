/* The machine's nodes. A node stays here for the whole run, freed or not, so that a later use of
 * it can be named. It is private to its maker until a published node refers to it. */
#ifndef ENGINE_SIM_HEAP_H
#define ENGINE_SIM_HEAP_H

#include "base/map.h"
#include "base/text.h"
#include "engine/semantics/events.h"

/* What a trace shows as a node of a block of plain C; see block_nodes.h. */
typedef struct {
    uint32_t offset;
    uint32_t id;             /* in the trace, or 0 */
    const cset_layout *type; /* of the whole, NULL until it is known */
    symbol member;           /* its name in the struct that embeds it, or NULL */
    bool is_announced, has_key;
    cset_key key;
} block_part;

typedef struct {
    const cset_layout *layout;
    cset_word *words; /* a lock's word is its version */
    uint32_t word_count;
    uint32_t id; /* in the trace; its place in the heap, unless places are used again */
    bool has_key, published, retired, freed;
    cset_key key;
    ARRAY(block_part) parts; /* of a block; the first is the whole */
} heap_node;

/* Node n is nodes.items[n - 1]. A zeroed heap is empty. */
typedef struct {
    ARRAY(heap_node) nodes;
    uint32_t allocations;
    bool pooled;                    /* freed nodes stay usable, and their places are used again */
    ARRAY(uint32_t) unused;         /* those places */
    const struct cset_plain *plain; /* if not NULL, every node is a block */
    cset_structure structure;
} heap;

/* A field that an address was found to name. */
typedef struct {
    uint32_t node, word;
    const cset_field *field;
} heap_place;

static inline heap_node *heap_node_at(const heap *memory, uint32_t node) {
    assert(node >= 1 && node <= memory->nodes.count);
    return &memory->nodes.items[node - 1];
}
static inline bool heap_holds(const heap *memory, cset_word address) {
    return is_allocated(address, memory->nodes.count);
}

static inline request_fault heap_find(const heap *memory, cset_word address, heap_place *place) {
    request_fault fault = check_reference(address, memory->nodes.count);
    if (fault)
        return fault;
    const heap_node *node = heap_node_at(memory, node_at(address));
    *place = (heap_place){node_at(address), word_at(address),
                          layout_field(node->layout, word_at(address))};
    fault = check_offset(address, node->word_count);
    return fault ? fault : check_lifetime(place->field->type, node->freed, memory->pooled);
}

/* With `reuses`, it takes the place of the latest freed node of the same type, if there is one. */
uint32_t heap_allocate(heap *memory, const cset_layout *layout, uint32_t word_count, bool reuses);
void heap_release(heap *memory, uint32_t node);
/* Marks what `word` refers to as published, and all that can be reached from there. */
void heap_publish(heap *memory, cset_word word);
/* A node that is not freed and that none of the roots leads to, or 0. */
uint32_t heap_find_leak(const heap *memory, const key_list *roots);
/* Makes `memory` a copy, using its room again. */
void heap_assign(heap *memory, const heap *from);
void heap_free(heap *memory);

/* Inside the machine an event names nodes by their places, and in a trace by their ids. */
event with_trace_ids(const heap *memory, event of);
/* "20", "head", "tail", or the type and number of a node without a key. */
void name_node(text *name, uint32_t id, const char *type, const cset_key *key);
void heap_name_node(const heap *memory, uint32_t node, text *name);
/* "10.next", for an address that names a field. */
void heap_name_field(const heap *memory, cset_word address, text *name);

#endif
