/* Bronson et al.'s tree: a relaxed AVL tree whose walks validate hand over hand, by versions.
 *
 * Bronson, Casper, Chafi and Olukotun, "A Practical Concurrent Binary Search Tree". Here a double
 * rotation is two single ones under the same four locks.
 *
 * Only a node that sinks in a rotation, or leaves, can lead a walk astray, and both change its
 * version. A walk that sees such a change backs up one level. A deleted node with two children
 * stays as a router, with `present` false. A node's lock guards its fields, except that `parent`
 * is guarded by the parent's; locks go downwards.
 *
 * An update that succeeds takes effect when it links its leaf or writes `present`. Anything else
 * does when it reads `present`, or the empty link.
 */
#include "cset.h"

enum { UNLINKED = 1, SHRINKING = 2, SHRUNK = 4 /* counts in the bits above the two */ };

typedef SHARED(struct node *) child_link;
typedef struct node {
    FIXED(cset_key) key;
    child_link left, right;
    SHARED(struct node *) parent;
    SHARED(bool) present;
    SHARED(int) height; /* may lag until a repair comes by */
    SHARED(cset_word) version;
    cset_lock lock;
} node;
DESCRIBE(node, key, left, right, parent, present, height, version, lock);

typedef struct {
    FIXED(node *) root; /* a sentinel, with the tree to its right */
} tree;
DESCRIBE(tree, root);

#include "bst/edges.h"

static tree *create(void) {
    tree *set = NEW(tree);
    INIT(set->root, NEW_KEYED(node, CSET_MINUS_INFINITY));
    return set;
}

static int height_at(edge down) {
    node *child = READ(*link_at(down));
    return child ? READ(child->height) : 0;
}

typedef struct {
    int height; /* what the node's ought to be */
    int lean;   /* to the right */
} balance;

static balance measure(node *top) {
    int left = height_at((edge){top, LEFT});
    int right = height_at((edge){top, RIGHT});
    return (balance){1 + (left > right ? left : right), right - left};
}

static bool has_two_children(node *top) {
    return READ(top->left) && READ(top->right);
}

static bool is_useless(node *router) {
    return !READ(router->present) && !has_two_children(router);
}

static void adopt(edge slot, node *child) {
    WRITE(*link_at(slot), child);
    if (child)
        WRITE(child->parent, slot.from);
}

static edge edge_to(node *parent, node *child) {
    return (edge){parent, READ(parent->left) == child ? LEFT : RIGHT};
}

/* False, with nothing locked, unless the two are still parent and child. */
static bool lock_pair(node *parent, node *child) {
    LOCK(parent->lock);
    if (READ(parent->version) == UNLINKED || READ(child->parent) != parent ||
        READ(child->version) == UNLINKED) {
        UNLOCK(parent->lock);
        return false;
    }
    LOCK(child->lock);
    return true;
}

static void unlock_pair(node *parent, node *child) {
    UNLOCK(child->lock);
    UNLOCK(parent->lock);
}

static void splice_out(node *parent, node *leaving) {
    node *left = READ(leaving->left);
    node *heir = left ? left : READ(leaving->right);
    adopt(edge_to(parent, leaving), heir);
    WRITE(leaving->version, UNLINKED);
    RETIRE(leaving);
}

/* `rising` is the child at `down`. The parent's link goes last, so that no walk skips a node. */
static void rotate(node *parent, edge down, node *rising) {
    node *sinking = down.from;
    edge inner = opposite((edge){rising, down.side});
    cset_word version = READ(sinking->version);
    WRITE(sinking->version, version | SHRINKING);
    adopt(down, READ(*link_at(inner)));
    adopt(inner, sinking);
    adopt(edge_to(parent, sinking), rising);
    WRITE(sinking->version, version + SHRUNK);
    WRITE(sinking->height, measure(sinking).height);
    WRITE(rising->height, measure(rising).height);
}

/* The nodes below `top` that a rotation has moved, and may have left in need of repair. */
typedef struct {
    node *child, *grandchild;
} rotated;

static rotated rotate_away(node *parent, edge heavy) {
    node *child = READ(*link_at(heavy));
    node *grandchild = NULL;
    LOCK(child->lock);
    edge outer = {child, heavy.side};
    int outer_height = height_at(outer);
    if (outer_height < height_at(opposite(outer))) {
        grandchild = READ(*link_at(opposite(outer)));
        LOCK(grandchild->lock);
        rotate(heavy.from, opposite(outer), grandchild);
        rotate(parent, heavy, grandchild);
        UNLOCK(grandchild->lock);
    } else {
        rotate(parent, heavy, child);
    }
    UNLOCK(child->lock);
    return (rotated){child, grandchild};
}

static bool leans(balance b) {
    return b.lean < -1 || b.lean > 1;
}

static void repair(node *top);

/* Splices `top` out or rotates at it, if it still needs that once it is locked. */
static void restructure(node *parent, node *top) {
    if (!lock_pair(parent, top))
        return;
    rotated moved = {0};
    balance b = measure(top);
    if (is_useless(top))
        splice_out(parent, top);
    else if (leans(b))
        moved = rotate_away(parent, (edge){top, b.lean < 0 ? LEFT : RIGHT});
    unlock_pair(parent, top);
    repair(moved.child);
    repair(moved.grandchild);
    repair(parent);
}

/* Whoever damages a node repairs it, and climbs for as long as that damages the next. */
static void repair(node *top) {
    LOOP(top) {
        node *parent = top ? READ(top->parent) : NULL;
        if (!parent || READ(top->version) == UNLINKED)
            return;
        balance b = measure(top);
        if (is_useless(top) || leans(b)) {
            restructure(parent, top);
        } else if (b.height != READ(top->height)) {
            LOCK(top->lock);
            WRITE(top->height, measure(top).height);
            UNLOCK(top->lock);
            top = READ(top->parent);
        } else {
            return;
        }
    }
}

static cset_outcome attach_leaf(edge slot, cset_word version, cset_key key) {
    LOCK(slot.from->lock);
    bool valid = READ(slot.from->version) == version && !READ(*link_at(slot));
    if (valid) {
        node *leaf = NEW_KEYED(node, key);
        INIT(leaf->parent, slot.from);
        INIT(leaf->present, true);
        INIT(leaf->height, 1);
        WRITE(*link_at(slot), leaf); /* takes effect here */
    }
    UNLOCK(slot.from->lock);
    if (valid)
        repair(slot.from);
    return valid ? DONE : RESTART;
}

/* Turns a router into an element, or a node with two children into a router. */
static cset_outcome set_present(node *found, bool present) {
    LOCK(found->lock);
    bool valid = READ(found->version) != UNLINKED && (present || has_two_children(found));
    cset_outcome outcome = !valid ? RESTART : READ(found->present) == present ? FAILED : DONE;
    if (outcome == DONE)
        WRITE(found->present, present); /* takes effect here */
    UNLOCK(found->lock);
    return outcome;
}

static cset_outcome remove_found(node *parent, node *found) {
    if (has_two_children(found))
        return set_present(found, false);
    if (!lock_pair(parent, found))
        return RESTART;
    bool present = READ(found->present);
    if (present) {
        WRITE(found->present, false); /* takes effect here */
        if (!has_two_children(found))
            splice_out(parent, found);
    }
    unlock_pair(parent, found);
    if (present)
        repair(parent);
    return present ? DONE : FAILED;
}

typedef enum { SEARCH, INSERT, DELETE } intent;

/* The walk has reached the key's node or, if that is NULL, its empty link. */
static cset_outcome act(edge down, cset_word version, node *found, cset_key key, intent what) {
    bool present = found && READ(found->present);
    if (what == SEARCH)
        return present ? DONE : FAILED;
    END_PARSE();
    if (present == (what == INSERT))
        return FAILED;

    BEGIN_MODIFY();
    cset_outcome outcome = what == DELETE ? remove_found(down.from, found)
                           : found        ? set_present(found, true)
                                          : attach_leaf(down, version, key);
    END_MODIFY(outcome);
    if (outcome == RESTART)
        BEGIN_PARSE();
    return outcome;
}

static void wait_for_rotation(node *sinking, cset_word version) {
    LOOP() {
        WAIT();
        if (READ(sinking->version) != version)
            return;
    }
}

/* The key belongs below `down` while its node has that version. RESTART once it does not. */
static cset_outcome descend(edge down, cset_word version, cset_key key, intent what) {
    LOOP() {
        node *child = READ(*link_at(down));
        if (READ(down.from->version) != version)
            return RESTART;
        cset_key seen = child ? READ(child->key) : key;
        cset_word child_version = seen == key ? 0 : READ(child->version);
        cset_outcome outcome = RESTART;
        if (seen == key)
            outcome = act(down, version, child, key, what);
        else if (child_version & SHRINKING)
            wait_for_rotation(child, child_version);
        else if (child_version != UNLINKED && READ(*link_at(down)) == child &&
                 READ(down.from->version) == version)
            outcome = descend(toward(key, child, seen), child_version, key, what);
        if (outcome != RESTART)
            return outcome;
    }
}

/* The sentinel's version stays 0, so this never has to start again. */
static bool run(tree *set, cset_key key, intent what) {
    if (what != SEARCH)
        BEGIN_PARSE();
    return descend((edge){READ(set->root), RIGHT}, 0, key, what) == DONE;
}

static bool insert_key(tree *set, cset_key key) {
    return run(set, key, INSERT);
}

static bool delete_key(tree *set, cset_key key) {
    return run(set, key, DELETE);
}

static bool search_key(tree *set, cset_key key) {
    return run(set, key, SEARCH);
}

SET_ALGORITHM(tree, create, insert_key, delete_key, search_key, .name = "bronson-bst",
              .structure = CSET_INTERNAL_BST,
              .summary = "a relaxed AVL tree; walks validate by versions and wait out rotations",
              .paper = "Bronson et al., A Practical Concurrent Binary Search Tree");
