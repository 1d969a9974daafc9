/* The one table of structures. Include cset.h, not this file.
 *
 * A row has the structure's constant, its SP baseline (a file in sp_audit/baselines/), and then the
 * members of structure_traits (traces/structure.h). Compiled files hold the constants, so a new
 * row goes last. */
#ifndef CSET_STRUCTURE_H
#define CSET_STRUCTURE_H

#define CSET_STRUCTURES(ROW)                                                                       \
    ROW(CSET_LIST, list, "list", "Lists", "seq", .is_chain = true, .nodes_in_hand = 3)             \
    ROW(CSET_HASH, hash, "hash", "Hash tables", "seq-hash", .has_buckets = true,                   \
        .order_shapes = true, .nodes_in_hand = 3)                                                  \
    ROW(CSET_SKIPLIST, skiplist, "skiplist", "Skip lists", "seq-skiplist", .has_levels = true,     \
        .nodes_in_hand = 3)                                                                        \
    ROW(CSET_INTERNAL_BST, internal_bst, "internal-bst", "Internal trees", "seq-internal-bst",     \
        .is_tree = true, .moves_keys = true, .order_shapes = true, .nodes_in_hand = 4)             \
    ROW(CSET_EXTERNAL_BST, external_bst, "external-bst", "External trees", "seq-external-bst",     \
        .is_tree = true, .has_routers = true, .order_shapes = true, .nodes_in_hand = 5)            \
    ROW(CSET_OBJECT, no, "object", "Other objects", NULL, .order_shapes = true, .nodes_in_hand = 3)

#define CSET_STRUCTURE_CONSTANT(constant, ...) constant,
typedef enum { CSET_STRUCTURES(CSET_STRUCTURE_CONSTANT) CSET_STRUCTURE_COUNT } cset_structure;

#endif
