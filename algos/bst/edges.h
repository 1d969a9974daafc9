/* What every binary tree shares: naming a link by its node and side, so that mirror cases are
 * written once.
 *
 * Include it after defining `node`, with a `left` and a `right` of the type `child_link`. */
#ifndef BST_EDGES_H
#define BST_EDGES_H

enum { LEFT, RIGHT };

typedef struct {
    node *from;
    cset_word side; /* a whole word, since LOOP takes no padding */
} edge;

static inline child_link *link_at(edge e) {
    return e.side == LEFT ? &e.from->left : &e.from->right;
}

static inline edge opposite(edge e) {
    return (edge){e.from, e.side == LEFT ? RIGHT : LEFT};
}

/* The way to `key` from a node that has the key `seen`. */
static inline edge toward(cset_key key, node *from, cset_key seen) {
    return (edge){from, key < seen ? LEFT : RIGHT};
}

#endif
