/* Howley and Jones's tree: internal and lock-free, with keys that move.
 *
 * Howley and Jones, "A Non-blocking Internal Binary Search Tree".
 *
 * A node's `claim` guards its key and links. It names a record of the change under way, which every
 * walk that meets it finishes. An IDLE claim still names its last record, and an emptied link its
 * last node, so that no word holds one value twice.
 *
 * An insert takes effect when it claims the parent. A delete does when it marks a node with under
 * two children, or else when the node is claimed for the relocation of its successor's key.
 * Anything else does at an instant of its walk when the claims that it checks twice were unchanged.
 */
#include "cset.h"

enum { IDLE, LINKING, RELOCATING, MARKED };
enum { ONGOING, SUCCEEDED, LOST };
enum { EMPTY = 1 };

typedef SHARED(struct node *) child_link;
typedef struct node {
    SHARED(cset_key) key;
    child_link left, right; /* null, or tagged EMPTY, if there is no child */
    SHARED(void *) claim;   /* one of the two records, tagged with the node's state */
} node;
DESCRIBE(node, key, left, right, claim);

typedef struct {
    FIXED(int) side;
    FIXED(node *) expected;
    FIXED(node *) replacement;
} linking;
DESCRIBE(linking, side, expected, replacement);

typedef struct {
    SHARED(int) status;
    FIXED(node *) target;
    FIXED(void *) target_claim;
    FIXED(cset_key) old_key;
    FIXED(cset_key) new_key;
} relocation;
DESCRIBE(relocation, status, target, target_claim, old_key, new_key);

typedef struct {
    FIXED(node *) root;
} tree;
DESCRIBE(tree, root);

#include "bst/edges.h"

/* A node, and its claim when the walk came by. */
typedef struct {
    node *at;
    void *claim;
} visit;

/* The node with the key, or the one that it would hang from. */
typedef struct {
    visit parent, curr;
    cset_key seen;
} place;

static tree *create(void) {
    tree *set = NEW(tree);
    INIT(set->root, NEW_KEYED(node, CSET_MINUS_INFINITY));
    return set;
}

static bool is_empty(node *link) {
    return !link || TAG_OF(link) == EMPTY;
}

static bool unchanged(visit v) {
    return READ(v.at->claim) == v.claim;
}

/* A record is retired by whoever pushes it out of its IDLE claim. */
static bool try_claim(visit v, void *claim) {
    bool claimed = CAS(v.at->claim, v.claim, claim);
    if (claimed && v.claim)
        RETIRE(v.claim);
    return claimed;
}

/* A node that an empty link names is retired only when that link goes. */
static void retire_if_empty(node *link) {
    if (TAG_OF(link) == EMPTY)
        RETIRE(UNTAGGED(link));
}

static void help_link(linking *work, node *parent) {
    edge down = {parent, READ(work->side)};
    node *expected = READ(work->expected);
    node *replacement = READ(work->replacement);
    CAS(*link_at(down), expected, replacement);
    CAS(parent->claim, TAGGED(work, LINKING), work);
}

static bool try_link(visit parent, cset_word side, node *expected, node *replacement) {
    linking *work = NEW(linking);
    INIT(work->side, (int)side);
    INIT(work->expected, expected);
    INIT(work->replacement, replacement);
    if (!try_claim(parent, TAGGED(work, LINKING))) {
        FREE(work);
        return false;
    }
    help_link(work, parent.at);
    return true;
}

static void help_marked(visit parent, node *marked) {
    node *left = READ(marked->left);
    node *right = READ(marked->right);
    node *heir = !is_empty(left) ? left : !is_empty(right) ? right : TAGGED(marked, EMPTY);
    if (!try_link(parent, READ(parent.at->left) == marked ? LEFT : RIGHT, marked, heir))
        return;
    retire_if_empty(left);
    retire_if_empty(right);
    if (!is_empty(heir))
        RETIRE(marked);
}

/* A relocation succeeds if it can claim its target as well. The first helper to know says so. */
static bool settle(relocation *work, node *target) {
    if (READ(work->status) == ONGOING) {
        void *claim = TAGGED(work, RELOCATING);
        visit expected = {target, READ(work->target_claim)};
        bool claimed = try_claim(expected, claim) || READ(target->claim) == claim;
        CAS(work->status, ONGOING, claimed ? SUCCEEDED : LOST);
    }
    return READ(work->status) == SUCCEEDED;
}

/* `curr` is where the helper met the record: the target or the successor. */
static bool help_relocate(relocation *work, visit parent, node *curr) {
    node *target = READ(work->target);
    bool succeeded = settle(work, target);
    if (succeeded) {
        cset_key old_key = READ(work->old_key);
        cset_key new_key = READ(work->new_key);
        CAS(target->key, old_key, new_key);
        CAS(target->claim, TAGGED(work, RELOCATING), work);
    }
    if (curr == target)
        return succeeded;
    CAS(curr->claim, TAGGED(work, RELOCATING), TAGGED(work, succeeded ? MARKED : IDLE));
    if (succeeded)
        help_marked(parent.at == target ? (visit){target, work} : parent, curr);
    return succeeded;
}

static void help(visit parent, visit curr) {
    if (TAG_OF(curr.claim) == LINKING)
        help_link(UNTAGGED(curr.claim), curr.at);
    else if (TAG_OF(curr.claim) == RELOCATING)
        help_relocate(UNTAGGED(curr.claim), parent, curr.at);
    else
        help_marked(parent, curr.at);
}

/* Walks down the right subtree of `top`. A key can move up only into the last node where the walk
 * turned right, so a miss stands if that one is unchanged. */
static bool try_find(visit top, cset_key key, place *p) {
    visit parent = top;
    visit last_right = top;
    node *next = READ(top.at->right);
    if (is_empty(next)) {
        *p = (place){.curr = top, .seen = CSET_MINUS_INFINITY};
        return unchanged(top);
    }
    LOOP(parent, last_right, next) {
        visit curr = {next, READ(next->claim)};
        if (TAG_OF(curr.claim) != IDLE) {
            help(parent, curr);
            return false;
        }
        cset_key seen = READ(curr.at->key);
        if (seen < key)
            last_right = curr;
        next = seen == key ? NULL : READ(*link_at(toward(key, curr.at, seen)));
        if (is_empty(next)) {
            *p = (place){parent, curr, seen};
            return (seen <= key || unchanged(last_right)) && unchanged(curr);
        }
        parent = curr;
    }
}

static place find(tree *set, cset_key key) {
    node *root = READ(set->root);
    LOOP() {
        place p;
        visit top = {root, READ(root->claim)};
        if (TAG_OF(top.claim) == LINKING)
            help_link(UNTAGGED(top.claim), root);
        else if (try_find(top, key, &p))
            return p;
    }
}

static bool try_insert(place p, cset_key key) {
    edge down = toward(key, p.curr.at, p.seen);
    node *empty = READ(*link_at(down));
    node *fresh = NEW_KEYED(node, key);
    if (!try_link(p.curr, down.side, empty, fresh)) { /* takes effect here */
        FREE(fresh);
        return false;
    }
    retire_if_empty(empty);
    return true;
}

static bool try_relocate(visit target, cset_key key) {
    place successor;
    if (!try_find(target, key, &successor) || !unchanged(target))
        return false;
    relocation *work = NEW(relocation);
    INIT(work->target, target.at);
    INIT(work->target_claim, target.claim);
    INIT(work->old_key, key);
    INIT(work->new_key, successor.seen);
    if (try_claim(successor.curr, TAGGED(work, RELOCATING)))
        return help_relocate(work, successor.parent, successor.curr.at);
    FREE(work);
    return false;
}

static bool try_delete(place p, cset_key key) {
    if (!is_empty(READ(p.curr.at->right)) && !is_empty(READ(p.curr.at->left)))
        return try_relocate(p.curr, key);
    if (!try_claim(p.curr, TAGGED(p.curr.claim, MARKED))) /* takes effect here */
        return false;
    help_marked(p.parent, p.curr.at);
    return true;
}

static bool update(tree *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        place p = find(set, key);
        END_PARSE();
        if ((p.seen == key) == inserting)
            return false;

        BEGIN_MODIFY();
        bool done = inserting ? try_insert(p, key) : try_delete(p, key);
        END_MODIFY(done ? DONE : RESTART);
        if (done)
            return true;
    }
}

static bool insert_key(tree *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(tree *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(tree *set, cset_key key) {
    return find(set, key).seen == key;
}

SET_ALGORITHM(tree, create, insert_key, delete_key, search_key, .name = "howley-bst",
              .structure = CSET_INTERNAL_BST,
              .summary = "lock-free: every walk helps, and a delete moves its successor's key up",
              .paper = "Howley and Jones, A Non-blocking Internal Binary Search Tree",
              .late_helpers = true, .shape = "{\"null_tag\": 1}");
