/* The name of each node of a heap. Node n is items[n - 1]. */
#ifndef EXPLORE_TRACED_NAMES_H
#define EXPLORE_TRACED_NAMES_H

#include "engine/sim/heap.h"
#include "explore/traced/action.h"

typedef struct {
    node_name name;
    uint64_t hash; /* its hash_node */
} hashed_name;
typedef ARRAY(hashed_name) name_table;

/* Nodes with one key are ranked in breadth-first order from the root, so that two algorithms that
 * build the same shape agree on the names. */
name_table names_of_setup(const heap *memory, cset_word root);
/* Names the nodes that have none yet. */
void names_extend(name_table *names, const heap *memory, uint32_t creator);

static inline bool is_named(const name_table *names, cset_word word) {
    return is_allocated(word, names->count);
}
static inline named_value name_word(const name_table *names, cset_word word) {
    return is_named(names, word)
               ? (named_value){names->items[node_at(word) - 1].name, offset_at(word)}
               : (named_value){.number = word};
}
/* The hash_value of that. */
static inline uint64_t hash_named_word(const name_table *names, cset_word word) {
    return is_named(names, word) ? names->items[node_at(word) - 1].hash + offset_at(word)
                                 : (uint64_t)word;
}
/* The reverse of name_word. A node that this heap lacks gets an address that no node has. */
cset_word word_named(const name_table *names, named_value value);

/* The same for two heaps only if each name stands for the same contents in both. */
uint64_t hash_named_heap(const name_table *names, const heap *memory);
/* The same for two heaps only if what their roots reach is alike, whatever its addresses. */
uint64_t hash_heap_shape(const heap *memory, cset_word root);

/* The word of the field with this name, such as "next[2]"; NULL if the node has none. */
const cset_word *word_of_field(const heap_node *node, const char *name);

#endif
