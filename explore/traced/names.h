/* The name of each node of a heap. Node n is items[n - 1]. */
#ifndef EXPLORE_TRACED_NAMES_H
#define EXPLORE_TRACED_NAMES_H

#include "engine/sim/heap.h"
#include "explore/traced/action.h"

typedef ARRAY(node_name) name_table;

/* Nodes with one key are ranked in breadth-first order from the root, so that two algorithms that
 * build the same shape agree on the names. */
name_table names_of_setup(const heap *memory, cset_word root);
/* Names the nodes that have none yet. */
void names_extend(name_table *names, const heap *memory, uint32_t creator);

named_value name_word(const name_table *names, cset_word word);
/* The reverse. A node that this heap lacks gets an address that no node has. */
cset_word word_named(const name_table *names, named_value value);

/* The same for two heaps only if each name stands for the same contents in both. */
uint64_t hash_named_heap(const name_table *names, const heap *memory);
/* The same for two heaps only if what their roots reach is alike, whatever its addresses. */
uint64_t hash_heap_shape(const heap *memory, cset_word root);

/* The word of the field with this name, such as "next[2]"; NULL if the node has none. */
const cset_word *word_of_field(const heap_node *node, const char *name);

#endif
