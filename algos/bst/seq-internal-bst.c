/* The sequential internal tree, with no synchronization at all. It is the baseline that the ten
 * properties compare an internal tree with.
 *
 * Every node holds a key, and the tree hangs to the right of a sentinel. A delete splices out a
 * node with under two children. One with two takes over its successor's key, and the successor
 * goes.
 */
#include "cset.h"

typedef SHARED(struct node *) child_link;
typedef struct node {
    SHARED(cset_key) key;
    child_link left, right;
} node;
DESCRIBE(node, key, left, right);

typedef struct {
    FIXED(node *) root;
} tree;
DESCRIBE(tree, root);

#include "bst/edges.h"

/* A link, and the node with the key that it leads to, or NULL where the key would go. */
typedef struct {
    edge down;
    node *found;
} place;

static tree *create(void) {
    tree *set = NEW(tree);
    INIT(set->root, NEW_KEYED(node, CSET_MINUS_INFINITY));
    return set;
}

static place locate(tree *set, cset_key key) {
    edge down = {READ(set->root), RIGHT};
    LOOP(down) {
        node *curr = READ(*link_at(down));
        cset_key seen = curr ? READ(curr->key) : key;
        if (seen == key)
            return (place){down, curr};
        down = toward(key, curr, seen);
    }
}

static place leftmost(edge down, node *curr) {
    LOOP(down, curr) {
        node *left = READ(curr->left);
        if (!left)
            return (place){down, curr};
        down = (edge){curr, LEFT};
        curr = left;
    }
}

static void unlink_found(place p) {
    node *left = READ(p.found->left);
    node *right = READ(p.found->right);
    node *heir = left ? left : right;
    if (left && right) {
        place successor = leftmost((edge){p.found, RIGHT}, right);
        WRITE(p.found->key, READ(successor.found->key));
        heir = READ(successor.found->right);
        p = successor;
    }
    WRITE(*link_at(p.down), heir);
    RETIRE(p.found);
}

static bool update(tree *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    place p = locate(set, key);
    END_PARSE();
    if ((p.found != NULL) == inserting)
        return false;

    BEGIN_MODIFY();
    if (inserting)
        WRITE(*link_at(p.down), NEW_KEYED(node, key));
    else
        unlink_found(p);
    END_MODIFY(DONE);
    return true;
}

static bool insert_key(tree *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(tree *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(tree *set, cset_key key) {
    return locate(set, key).found != NULL;
}

SET_ALGORITHM(tree, create, insert_key, delete_key, search_key, .name = "seq-internal-bst",
              .structure = CSET_INTERNAL_BST,
              .summary = "the sequential tree with a key in every node",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)",
              .flaw = "updates overwrite each other, and a key can move up past a search");
