/* The sequential external tree, with each operation a transaction; see transaction.h for the guards
 * and for where operations take effect.
 *
 * Gramoli et al., "In the Search for Optimal Concurrency".
 */
#include "cset.h"

typedef SHARED(struct node *) child_link;
typedef struct node {
    FIXED(cset_key) key;
    FIXED(bool) is_leaf;
    child_link left, right;
    SHARED(int64_t) stamp;
} node;
DESCRIBE(node, key, is_leaf, left, right, stamp);

typedef struct {
    FIXED(node *) root;
    SHARED(int64_t) clock;
    cset_queue_lock commit;
} tree;
DESCRIBE(tree, root, clock, commit);

#include "bst/external.h"

typedef tree container;
typedef child_link tx_link;
typedef struct {
    path walk;
    node *sibling;
    bool found;
} plan;

#include "transaction.h"

static bool parse(tree *set, cset_key key, intent why, instant start, plan *p) {
    edge above = {0};
    edge down = {READ(set->root), LEFT};
    LOOP(above, down) {
        node *curr = load(down.from, link_at(down), start);
        if (!curr)
            return false;
        cset_key seen = READ(curr->key);
        if (READ(curr->is_leaf)) {
            bool unlinks = why == TO_DELETE && seen == key;
            node *sibling = unlinks ? load(down.from, link_at(opposite(down)), start) : NULL;
            *p = (plan){{above, down, curr, seen}, sibling, seen == key};
            return !unlinks || sibling;
        }
        above = down;
        down = toward(key, curr, seen);
    }
}

static void insert_at(const plan *p, cset_key key, instant now) {
    node *router = new_router(new_leaf(key), key, p->walk.leaf, p->walk.seen);
    store(p->walk.to_leaf.from, link_at(p->walk.to_leaf), router, now);
}

static void delete_at(const plan *p, instant now) {
    store(p->walk.to_parent.from, link_at(p->walk.to_parent), p->sibling, now);
    RETIRE(p->walk.to_leaf.from);
    RETIRE(p->walk.leaf);
}

SET_ALGORITHM(tree, create, insert_key, delete_key, find_key, .name = "tm-bst",
              .structure = CSET_EXTERNAL_BST, .summary = "each operation is a transaction",
              .paper = "Gramoli et al., In the Search for Optimal Concurrency");
