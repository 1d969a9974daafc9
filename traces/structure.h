/* What sets one structure apart from another. Code asks for a trait, never for a structure by
 * name, so that a new row in algos/cset/structure.h needs no change elsewhere. */
#ifndef TRACES_STRUCTURE_H
#define TRACES_STRUCTURE_H

#include <stdbool.h>

#include "algos/cset/structure.h"

typedef struct {
    const char *name;       /* in a trace's header and in lab.json */
    const char *heading;    /* over its algorithms in a list of them */
    const char *sequential; /* the built-in algorithm that is its sequential code; NULL if no set */
    bool is_chain;          /* one sorted chain of nodes */
    bool has_buckets;
    bool has_levels; /* nodes have heights, and a link for each level */
    bool is_tree;
    bool has_routers;       /* only its leaves hold elements */
    bool moves_keys;        /* a delete may copy a key into another node */
    bool order_shapes;      /* the same keys, inserted in another order, give another shape */
    unsigned nodes_in_hand; /* how many a walk holds at once, and a picture shows it holding */
} structure_traits;

extern const structure_traits structures[CSET_STRUCTURE_COUNT];

static inline bool is_set_structure(cset_structure structure) {
    return structures[structure].sequential;
}

bool structure_named(const char *name, cset_structure *structure);

#endif
