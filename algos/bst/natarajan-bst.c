/* Natarajan and Mittal's tree: lock-free, with two bits on each link and no helping records.
 *
 * Natarajan and Mittal, "Fast Concurrent Lock-free Binary Search Trees".
 *
 * A delete flags the link to its leaf, tags the link to the sibling, and moves the sibling up.
 * Either bit freezes a link for good, since every CAS expects a clean one. Where deletes meet, a
 * chain of routers is joined by tagged links, and one CAS above it removes them all.
 *
 * An insert takes effect at its CAS, a delete at the CAS, by whoever, that cuts its leaf off.
 * Anything else does at an instant of its walk when its leaf was in the tree.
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

enum { FLAG = 1 /* the leaf is leaving */, TAG = 2 /* the link's owner is leaving */ };

typedef struct {
    edge to_chain; /* the last untagged link above the leaf's parent */
    node *chain;   /* where it leads: the parent, unless other deletes are under way */
    edge to_leaf;
    node *leaf;
    cset_key seen;
} place;

static place seek(tree *set, cset_key key) {
    edge to_chain = {0};
    node *chain = NULL;
    edge down = {READ(set->root), LEFT};
    LOOP(to_chain, chain, down) {
        node *link = READ(*link_at(down));
        node *curr = UNTAGGED(link);
        cset_key seen = READ(curr->key);
        if (READ(curr->is_leaf))
            return (place){to_chain, chain, down, curr, seen};
        if (!(TAG_OF(link) & TAG)) {
            to_chain = down;
            chain = curr;
        }
        down = toward(key, curr, seen);
    }
}

static place parse(tree *set, cset_key key) {
    BEGIN_PARSE();
    place p = seek(set, key);
    END_PARSE();
    return p;
}

/* Each router of a chain has a flagged leaf on the side away from the way down. */
static void retire_chain(node *router, edge staying, cset_key key) {
    LOOP(router) {
        edge down = router == staying.from ? staying : toward(key, router, READ(router->key));
        node *next = UNTAGGED(READ(*link_at(down)));
        RETIRE(UNTAGGED(READ(*link_at(opposite(down)))));
        RETIRE(router);
        if (router == staying.from)
            return;
        router = next;
    }
}

/* One of the parent's two leaves is flagged. Moves the other side up, with its own flag. */
static bool clean_up(place p, cset_key key) {
    edge staying = TAG_OF(READ(*link_at(p.to_leaf))) & FLAG ? opposite(p.to_leaf) : p.to_leaf;
    node *sibling = FETCH_OR(*link_at(staying), TAG);
    if (!CAS(*link_at(p.to_chain), p.chain, TAGGED(sibling, TAG_OF(sibling) & FLAG)))
        return false;
    retire_chain(p.chain, staying, key);
    return true;
}

/* Replaces the clean link to the leaf. If a delete has frozen it, helps that one instead. */
static bool try_replace(place p, node *replacement, cset_key key) {
    if (CAS(*link_at(p.to_leaf), p.leaf, replacement))
        return true;
    node *link = READ(*link_at(p.to_leaf));
    if (UNTAGGED(link) == p.leaf && TAG_OF(link))
        clean_up(p, key);
    return false;
}

static bool insert_key(tree *set, cset_key key) {
    LOOP() {
        place p = parse(set, key);
        if (p.seen == key)
            return false;

        BEGIN_MODIFY();
        node *leaf = new_leaf(key);
        node *router = new_router(leaf, key, p.leaf, p.seen);
        bool linked = try_replace(p, router, key); /* takes effect here */
        END_MODIFY(linked ? DONE : RESTART);
        if (linked)
            return true;
        FREE(router);
        FREE(leaf);
    }
}

static bool delete_key(tree *set, cset_key key) {
    node *flagged = NULL;
    LOOP(flagged) {
        place p = parse(set, key);
        if (flagged ? p.leaf != flagged : p.seen != key)
            return flagged != NULL;

        BEGIN_MODIFY();
        if (!flagged && try_replace(p, TAGGED(p.leaf, FLAG), key))
            flagged = p.leaf;
        bool removed = flagged && clean_up(p, key);
        END_MODIFY(removed ? DONE : RESTART);
        if (removed)
            return true;
    }
}

SET_ALGORITHM(tree, create, insert_key, delete_key, search_key, .name = "natarajan-bst",
              .structure = CSET_EXTERNAL_BST,
              .summary = "lock-free: freezes links with two bits, then cuts them off with one CAS",
              .paper = "Natarajan and Mittal, Fast Concurrent Lock-free Binary Search Trees");
