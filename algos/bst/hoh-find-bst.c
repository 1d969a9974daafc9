/* HOH-find on the external tree: updates one at a time, and searches that couple shared locks.
 *
 * Gramoli et al., "In the Search for Optimal Concurrency", Algorithm 1; see hoh-find.h.
 *
 * A router's lock guards its two links against searches. An update takes effect at its store, a
 * search as it reads the link to its leaf.
 */
#include "cset.h"

typedef SHARED(struct node *) child_link;
typedef struct node {
    FIXED(cset_key) key;
    FIXED(bool) is_leaf;
    child_link left, right;
    cset_shared_lock lock;
} node;
DESCRIBE(node, key, is_leaf, left, right, lock);

typedef struct {
    FIXED(node *) root;
} tree;
DESCRIBE(tree, root);

#include "bst/external.h"
#include "bst/plain-walk.h"

typedef tree container;
typedef path plan;

#include "hoh-find.h"

static node *first_node(tree *set) {
    return READ(set->root);
}

static bool parse(tree *set, cset_key key, path *p) {
    *p = locate(set, key);
    return p->seen == key;
}

static void insert_at(node *first, const path *p, cset_key key) {
    node *router = new_router(new_leaf(key), key, p->leaf, p->seen);
    lock_for_writing(first, p->to_leaf.from);
    WRITE(*link_at(p->to_leaf), router); /* takes effect here */
    unlock_after_writing(first, p->to_leaf.from);
}

static void delete_at(node *first, const path *p) {
    node *parent = p->to_leaf.from;
    node *sibling = READ(*link_at(opposite(p->to_leaf)));
    lock_for_writing(first, p->to_parent.from);
    LOCK(parent->lock);
    WRITE(*link_at(p->to_parent), sibling); /* takes effect here */
    UNLOCK(parent->lock);
    unlock_after_writing(first, p->to_parent.from);
    RETIRE(parent);
    RETIRE(p->leaf);
}

static bool find_key(tree *set, cset_key key) {
    edge down = {READ(set->root), LEFT};
    LOCK_SHARED(down.from->lock);
    LOOP(down) {
        node *curr = READ(*link_at(down));
        node *other = READ(*link_at(opposite(down)));
        LOCK_SHARED(curr->lock);
        LOCK_SHARED(other->lock);
        UNLOCK_SHARED(other->lock);
        UNLOCK_SHARED(down.from->lock);
        cset_key seen = READ(curr->key);
        if (READ(curr->is_leaf)) {
            UNLOCK_SHARED(curr->lock);
            return seen == key;
        }
        down = toward(key, curr, seen);
    }
}

SET_ALGORITHM(tree, create, insert_key, delete_key, find_key, .name = "hoh-find-bst",
              .structure = CSET_EXTERNAL_BST,
              .summary = "one update at a time; searches couple shared locks",
              .paper = "Gramoli et al., In the Search for Optimal Concurrency");
