/* What every external tree shares. Keys live in the leaves; a router sends smaller keys left, and
 * always has two children. The root and two leaves with the key +inf are never removed, so every
 * real leaf has a grandparent.
 *
 * Include it after defining `node`, with a `key`, an `is_leaf`, a `left` and a `right`, and `tree`,
 * with a `root`. */
#ifndef BST_EXTERNAL_H
#define BST_EXTERNAL_H

#include "bst/edges.h"

/* The last two links of a walk, and where it ended. */
typedef struct {
    edge to_parent, to_leaf;
    node *leaf;
    cset_key seen; /* the leaf's key */
} path;

static inline node *new_leaf(cset_key key) {
    node *leaf = NEW_KEYED(node, key);
    INIT(leaf->is_leaf, true);
    return leaf;
}

/* A router over two leaves, which takes the larger key. */
static inline node *new_router(node *one, cset_key one_key, node *other, cset_key other_key) {
    node *router = NEW(node);
    INIT(router->key, one_key < other_key ? other_key : one_key);
    INIT(router->left, one_key < other_key ? one : other);
    INIT(router->right, one_key < other_key ? other : one);
    return router;
}

static inline tree *create(void) {
    tree *set = NEW(tree);
    node *left = new_leaf(CSET_PLUS_INFINITY);
    node *right = new_leaf(CSET_PLUS_INFINITY);
    INIT(set->root, new_router(right, CSET_PLUS_INFINITY, left, CSET_PLUS_INFINITY));
    return set;
}

static inline bool search_key(tree *set, cset_key key) {
    edge down = {READ(set->root), LEFT};
    LOOP(down) {
        node *curr = UNTAGGED(READ(*link_at(down)));
        cset_key seen = READ(curr->key);
        if (READ(curr->is_leaf))
            return seen == key;
        down = toward(key, curr, seen);
    }
}

#endif
