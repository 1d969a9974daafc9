/* BST-TK: an external tree in which taking a lock also validates the walk.
 *
 * David, Guerraoui and Trigonakis, "Asynchronized Concurrency". The paper packs a router's two
 * locks into one word and takes both with one CAS. A lock of cset.h fills a word, so here that is
 * a comparison and two try-locks, which like the CAS leave no trace if the version is stale.
 *
 * Each link has a version lock, which guards it. A parse reads the version before the link, so a
 * try-lock at that version succeeds only if the link is unchanged. A removed router stays locked
 * for good, in place of a mark.
 *
 * An update that succeeds takes effect at its one store; anything else at an instant of its walk
 * when its leaf was in the tree.
 */
#include "cset.h"

typedef SHARED(struct node *) child_link;
typedef struct node {
    FIXED(cset_key) key;
    FIXED(bool) is_leaf;
    child_link left, right;
    cset_version_lock left_lock, right_lock;
} node;
DESCRIBE(node, key, is_leaf, left, right, left_lock, right_lock);

typedef struct {
    FIXED(node *) root;
} tree;
DESCRIBE(tree, root);

#include "bst/external.h"

typedef struct {
    cset_version to_parent, to_leaf;
} versions;

static cset_version_lock *lock_at(edge e) {
    return e.side == LEFT ? &e.from->left_lock : &e.from->right_lock;
}

static path locate(tree *set, cset_key key, versions *read) {
    edge above = {0};
    edge down = {READ(set->root), LEFT};
    cset_version version_above = 0;
    LOOP(above, down, version_above) {
        cset_version version = VERSION(*lock_at(down));
        node *curr = READ(*link_at(down));
        cset_key seen = READ(curr->key);
        if (READ(curr->is_leaf)) {
            *read = (versions){version_above, version};
            return (path){above, down, curr, seen};
        }
        above = down;
        version_above = version;
        down = toward(key, curr, seen);
    }
}

static cset_outcome try_insert(path p, versions read, cset_key key) {
    if (!TRYLOCK_AT(*lock_at(p.to_leaf), read.to_leaf))
        return RESTART;
    node *router = new_router(new_leaf(key), key, p.leaf, p.seen);
    WRITE(*link_at(p.to_leaf), router); /* takes effect here */
    UNLOCK(*lock_at(p.to_leaf));
    return DONE;
}

/* Without the comparison, two deletes of sibling leaves could each spoil the other's next parse for
 * ever. With it, the first lock is given back only if an insert has just taken the second. */
static bool try_lock_both(edge to_leaf, cset_version version) {
    if (version & 1 || VERSION(*lock_at(to_leaf)) != version ||
        !TRYLOCK(*lock_at(opposite(to_leaf))))
        return false;
    if (TRY_SEAL(*lock_at(to_leaf), version))
        return true;
    REVERT(*lock_at(opposite(to_leaf)));
    return false;
}

static cset_outcome try_delete(path p, versions read) {
    if (!TRYLOCK_AT(*lock_at(p.to_parent), read.to_parent))
        return RESTART;
    if (!try_lock_both(p.to_leaf, read.to_leaf)) {
        REVERT(*lock_at(p.to_parent));
        return RESTART;
    }
    node *sibling = READ(*link_at(opposite(p.to_leaf)));
    WRITE(*link_at(p.to_parent), sibling); /* takes effect here */
    UNLOCK(*lock_at(p.to_parent));
    RETIRE(p.to_leaf.from);
    RETIRE(p.leaf);
    return DONE;
}

static bool update(tree *set, cset_key key, bool inserting) {
    LOOP() {
        versions read;
        BEGIN_PARSE();
        path p = locate(set, key, &read);
        END_PARSE();
        if ((p.seen == key) == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = inserting ? try_insert(p, read, key) : try_delete(p, read);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
    }
}

static bool insert_key(tree *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(tree *set, cset_key key) {
    return update(set, key, false);
}

SET_ALGORITHM(tree, create, insert_key, delete_key, search_key, .name = "bst-tk",
              .structure = CSET_EXTERNAL_BST,
              .summary = "a version lock for each link; taking it validates the walk",
              .paper = "David, Guerraoui and Trigonakis, Asynchronized Concurrency");
