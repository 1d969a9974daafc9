/* The sequential external tree, with no synchronization at all. It is the baseline that the ten
 * properties compare an external tree with.
 *
 * An insert puts a router over the leaf that it found and a new one. A delete takes out its leaf
 * and that leaf's router. Run alone, each takes effect at its one store.
 */
#include "cset.h"

typedef SHARED(struct node *) child_link;
typedef struct node {
    FIXED(cset_key) key;
    FIXED(bool) is_leaf;
    child_link left, right;
} node;
DESCRIBE(node, key, is_leaf, left, right);

typedef struct {
    FIXED(node *) root;
} tree;
DESCRIBE(tree, root);

#include "bst/external.h"
#include "bst/plain-walk.h"

static void link_new(path p, cset_key key) {
    WRITE(*link_at(p.to_leaf), new_router(new_leaf(key), key, p.leaf, p.seen));
}

static void unlink_leaf(path p) {
    WRITE(*link_at(p.to_parent), READ(*link_at(opposite(p.to_leaf))));
    RETIRE(p.to_leaf.from);
    RETIRE(p.leaf);
}

static bool update(tree *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    path p = locate(set, key);
    END_PARSE();
    if ((p.seen == key) == inserting)
        return false;

    BEGIN_MODIFY();
    if (inserting)
        link_new(p, key);
    else
        unlink_leaf(p);
    END_MODIFY(DONE);
    return true;
}

static bool insert_key(tree *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(tree *set, cset_key key) {
    return update(set, key, false);
}

SET_ALGORITHM(tree, create, insert_key, delete_key, search_key, .name = "seq-external-bst",
              .structure = CSET_EXTERNAL_BST,
              .summary = "the sequential tree with its keys in the leaves",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)",
              .flaw = "two updates at one place overwrite each other's store");
