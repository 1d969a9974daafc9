/* Ellen et al.'s tree: lock-free, since whoever claims a router leaves a record of what it meant to
 * do there, and any update that meets the claim can finish the work.
 *
 * Ellen, Fatourou, Ruppert and van Breugel, "Non-blocking Binary Search Trees".
 *
 * A router's `claim` guards its two links as a lock would. A parse reads it before the link, so a
 * CAS that finds it unchanged validates the link too. A CLEAN claim still names its last record,
 * and an insert copies the leaf that it moves down: that way no word holds one value twice.
 *
 * An update that succeeds takes effect at the CAS, by whoever, on a link. Anything else does at an
 * instant of its walk when its leaf was in the tree.
 */
#include "cset.h"

enum { CLEAN, INSERTING, DELETING, MARKED };

typedef SHARED(struct node *) child_link;
typedef struct node {
    FIXED(cset_key) key;
    FIXED(bool) is_leaf;
    child_link left, right;
    SHARED(struct record *) claim; /* tagged with one of the four states */
} node;
DESCRIBE(node, key, is_leaf, left, right, claim);

/* "On that side of `owner`, replace `child`." */
typedef struct record {
    FIXED(node *) owner;
    FIXED(int) side;
    FIXED(node *) child;
    FIXED(node *) replacement;          /* of an insert */
    FIXED(int) sibling_side;            /* of a delete: the side of `child` that moves up */
    FIXED(struct record *) child_claim; /* of a delete: what its parse saw */
} record;
DESCRIBE(record, owner, side, child, replacement, sibling_side, child_claim);

typedef struct {
    FIXED(node *) root;
} tree;
DESCRIBE(tree, root);

#include "bst/external.h"

typedef struct {
    record *grandparent, *parent;
} claims;

static path locate(tree *set, cset_key key, claims *read) {
    edge above = {0};
    edge down = {READ(set->root), LEFT};
    record *claim_above = NULL;
    LOOP(above, down, claim_above) {
        record *claim = READ(down.from->claim);
        node *curr = READ(*link_at(down));
        cset_key seen = READ(curr->key);
        if (READ(curr->is_leaf)) {
            *read = (claims){claim_above, claim};
            return (path){above, down, curr, seen};
        }
        above = down;
        claim_above = claim;
        down = toward(key, curr, seen);
    }
}

static void swing_and_release(record *work, node *replacement, unsigned state) {
    node *owner = READ(work->owner);
    edge down = {owner, READ(work->side)};
    node *child = READ(work->child);
    CAS(*link_at(down), child, replacement); /* takes effect here */
    CAS(owner->claim, TAGGED(work, state), work);
}

static void help_marked(record *work) {
    node *parent = READ(work->child);
    edge to_sibling = {parent, READ(work->sibling_side)};
    swing_and_release(work, READ(*link_at(to_sibling)), DELETING);
}

static void help(record *claim);

/* Marks the leaf's parent for good and cuts it out. If that has changed, the delete backs out. */
static bool help_delete(record *work) {
    node *parent = READ(work->child);
    record *expected = READ(work->child_claim);
    record *mark = TAGGED(work, MARKED);
    record *claim = CAS(parent->claim, expected, mark) ? mark : READ(parent->claim);
    help(claim);
    if (claim == mark)
        return true;
    node *grandparent = READ(work->owner);
    CAS(grandparent->claim, TAGGED(work, DELETING), work);
    return false;
}

static void help(record *claim) {
    record *work = UNTAGGED(claim);
    if (TAG_OF(claim) == INSERTING)
        swing_and_release(work, READ(work->replacement), INSERTING);
    else if (TAG_OF(claim) == DELETING)
        help_delete(work);
    else if (TAG_OF(claim) == MARKED)
        help_marked(work);
}

static record *new_record(edge down, node *child) {
    record *work = NEW(record);
    INIT(work->owner, down.from);
    INIT(work->side, (int)down.side);
    INIT(work->child, child);
    return work;
}

/* A record is retired by whoever pushes it out of its CLEAN claim. */
static void retire_claim(record *clean) {
    if (clean)
        RETIRE(clean);
}

static bool try_claim(node *router, record *clean, record *claim) {
    if (CAS(router->claim, clean, claim)) {
        retire_claim(clean);
        return true;
    }
    FREE(UNTAGGED(claim));
    help(READ(router->claim));
    return false;
}

static cset_outcome try_insert(path p, claims read, cset_key key) {
    node *leaf = new_leaf(key);
    node *copy = new_leaf(p.seen);
    node *router = new_router(leaf, key, copy, p.seen);
    record *work = new_record(p.to_leaf, p.leaf);
    INIT(work->replacement, router);
    if (!try_claim(p.to_leaf.from, read.parent, TAGGED(work, INSERTING))) {
        FREE(router);
        FREE(copy);
        FREE(leaf);
        return RESTART;
    }
    swing_and_release(work, router, INSERTING);
    RETIRE(p.leaf);
    return DONE;
}

static cset_outcome try_delete(path p, claims read) {
    record *work = new_record(p.to_parent, p.to_leaf.from);
    INIT(work->sibling_side, (int)opposite(p.to_leaf).side);
    INIT(work->child_claim, read.parent);
    if (!try_claim(p.to_parent.from, read.grandparent, TAGGED(work, DELETING)) ||
        !help_delete(work))
        return RESTART;
    retire_claim(read.parent);
    RETIRE(p.to_leaf.from);
    RETIRE(p.leaf);
    return DONE;
}

static cset_outcome modify(path p, claims read, cset_key key, bool inserting) {
    record *busy = !inserting && TAG_OF(read.grandparent) != CLEAN ? read.grandparent : read.parent;
    if (TAG_OF(busy) == CLEAN)
        return inserting ? try_insert(p, read, key) : try_delete(p, read);
    help(busy);
    return RESTART;
}

static bool update(tree *set, cset_key key, bool inserting) {
    LOOP() {
        claims read;
        BEGIN_PARSE();
        path p = locate(set, key, &read);
        END_PARSE();
        if ((p.seen == key) == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = modify(p, read, key, inserting);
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

SET_ALGORITHM(tree, create, insert_key, delete_key, search_key, .name = "ellen-bst",
              .structure = CSET_EXTERNAL_BST,
              .summary = "lock-free: claims routers with records that others can finish",
              .paper = "Ellen et al., Non-blocking Binary Search Trees", .late_helpers = true);
