/* Drachsler et al.'s tree: a sorted list through the nodes says what the set holds, and the tree is
 * only a quick way to get near a key. So a search needs no lock even while nodes move.
 *
 * Drachsler, Vechev and Yahav, "Practical Concurrent Binary Search Trees via Logical Ordering", in
 * its unbalanced form. Two details differ, each needed for linearizability: an insert writes `succ`
 * before `pred`, and a search backs past marked nodes.
 *
 * A node's `succ_lock` guards its `succ` and the `pred` and `marked` of that successor; these locks
 * go in key order. Its `tree_lock` guards its children and their `parent`; these come second and
 * go upwards, so that downwards they are only tried.
 *
 * An insert takes effect when it writes `succ`, a delete when it marks. Anything else does at an
 * instant of its walk along the list.
 */
#include "cset.h"

typedef SHARED(struct node *) child_link;
typedef struct node {
    FIXED(cset_key) key;
    child_link left, right;
    SHARED(struct node *) parent;
    SHARED(struct node *) pred;
    SHARED(struct node *) succ;
    SHARED(bool) marked;
    cset_lock tree_lock, succ_lock;
} node;
DESCRIBE(node, key, left, right, parent, pred, succ, marked, tree_lock, succ_lock);

typedef struct {
    FIXED(node *) root;
} tree;
DESCRIBE(tree, root);

#include "bst/edges.h"

/* A node, and its key. */
typedef struct {
    node *at;
    cset_key seen;
} visit;

/* The tree hangs to the left of +inf, and that to the right of -inf. */
static tree *create(void) {
    tree *set = NEW(tree);
    node *first = NEW_KEYED(node, CSET_MINUS_INFINITY);
    node *last = NEW_KEYED(node, CSET_PLUS_INFINITY);
    INIT(first->right, last);
    INIT(first->succ, last);
    INIT(last->parent, first);
    INIT(last->pred, first);
    INIT(set->root, last);
    return set;
}

static visit arrive(node *at) {
    return (visit){at, READ(at->key)};
}

static visit descend(tree *set, cset_key key) {
    visit curr = arrive(READ(set->root));
    LOOP(curr) {
        node *child = curr.seen == key ? NULL : READ(*link_at(toward(key, curr.at, curr.seen)));
        if (!child)
            return curr;
        curr = arrive(child);
    }
}

/* A marked node's `succ` is stale, so the way forward starts at an unmarked one. */
static bool is_listed(visit curr, cset_key key) {
    LOOP(curr) {
        if (curr.seen <= key && !READ(curr.at->marked))
            break;
        curr = arrive(READ(curr.at->pred));
    }
    if (curr.seen == key)
        return true;
    LOOP(curr) {
        curr = arrive(READ(curr.at->succ));
        if (curr.seen >= key)
            return curr.seen == key && !READ(curr.at->marked);
    }
}

/* Of two neighbours in the list, one has room between them, unless a delete is still at work. */
static edge lock_free_slot(node *pred, node *succ, node *likely) {
    bool under_succ = likely == succ;
    LOOP(under_succ) {
        edge slot = under_succ ? (edge){succ, LEFT} : (edge){pred, RIGHT};
        LOCK(slot.from->tree_lock);
        if (!READ(*link_at(slot)))
            return slot;
        UNLOCK(slot.from->tree_lock);
        under_succ = !under_succ;
    }
}

/* Both of these release pred's `succ_lock` before they change the tree. */
static void link_between(node *pred, node *succ, node *likely, cset_key key) {
    edge slot = lock_free_slot(pred, succ, likely);
    node *fresh = NEW_KEYED(node, key);
    INIT(fresh->parent, slot.from);
    INIT(fresh->pred, pred);
    INIT(fresh->succ, succ);
    WRITE(pred->succ, fresh); /* takes effect here */
    WRITE(succ->pred, fresh);
    UNLOCK(pred->succ_lock);
    WRITE(*link_at(slot), fresh);
    UNLOCK(slot.from->tree_lock);
}

/* The nodes whose tree locks a delete holds. `moving` leaves its place to `heir`: it is the victim,
 * or the successor that then replaces a victim with two children. */
typedef struct {
    node *victim, *parent;
    node *moving, *moving_parent, *heir;
} removal;

static node *lock_parent(node *child) {
    LOOP() {
        node *parent = READ(child->parent);
        LOCK(parent->tree_lock);
        if (READ(child->parent) == parent && !READ(parent->marked))
            return parent;
        UNLOCK(parent->tree_lock);
    }
}

static void unlock_tree(removal r) {
    if (r.heir)
        UNLOCK(r.heir->tree_lock);
    if (r.moving != r.victim)
        UNLOCK(r.moving->tree_lock);
    if (r.moving_parent != r.victim && r.moving_parent != r.parent)
        UNLOCK(r.moving_parent->tree_lock);
    UNLOCK(r.victim->tree_lock);
    UNLOCK(r.parent->tree_lock);
}

/* Each of these notes in the removal what it has locked, even if it fails. */
static bool try_lock_heir(removal *r, node *heir) {
    if (heir && !TRYLOCK(heir->tree_lock))
        return false;
    r->heir = heir;
    return true;
}

static bool try_lock_successor(removal *r) {
    node *successor = READ(r->victim->succ);
    node *above = READ(successor->parent);
    if (above != r->victim && !TRYLOCK(above->tree_lock))
        return false;
    r->moving_parent = above;
    if (READ(successor->parent) != above || READ(above->marked) || !TRYLOCK(successor->tree_lock))
        return false;
    r->moving = successor;
    return try_lock_heir(r, READ(successor->right));
}

static removal lock_tree(node *victim) {
    LOOP() {
        LOCK(victim->tree_lock);
        node *parent = lock_parent(victim);
        removal r = {victim, parent, victim, parent, NULL};
        node *left = READ(victim->left);
        node *right = READ(victim->right);
        if (left && right ? try_lock_successor(&r) : try_lock_heir(&r, left ? left : right))
            return r;
        unlock_tree(r);
        WAIT();
    }
}

static void adopt(edge slot, node *child) {
    WRITE(*link_at(slot), child);
    if (child)
        WRITE(child->parent, slot.from);
}

static void replace_child(node *parent, node *child, node *replacement) {
    adopt((edge){parent, READ(parent->left) == child ? LEFT : RIGHT}, replacement);
}

static void unlink_after(node *pred, node *victim) {
    LOCK(victim->succ_lock);
    removal r = lock_tree(victim);
    WRITE(victim->marked, true); /* takes effect here */
    node *succ = READ(victim->succ);
    WRITE(succ->pred, pred);
    WRITE(pred->succ, succ);
    UNLOCK(victim->succ_lock);
    UNLOCK(pred->succ_lock);

    replace_child(r.moving_parent, r.moving, r.heir);
    if (r.moving != victim) {
        adopt((edge){r.moving, LEFT}, READ(victim->left));
        adopt((edge){r.moving, RIGHT}, READ(victim->right));
        replace_child(r.parent, victim, r.moving);
    }
    unlock_tree(r);
    RETIRE(victim);
}

static cset_outcome modify(visit last, cset_key key, bool inserting) {
    visit pred = last.seen < key ? last : arrive(READ(last.at->pred));
    LOCK(pred.at->succ_lock);
    visit succ = arrive(READ(pred.at->succ));
    bool valid = pred.seen < key && key <= succ.seen && !READ(pred.at->marked);
    if (!valid || (succ.seen == key) == inserting) {
        UNLOCK(pred.at->succ_lock);
        return valid ? FAILED : RESTART;
    }
    if (inserting)
        link_between(pred.at, succ.at, last.at, key);
    else
        unlink_after(pred.at, succ.at);
    return DONE;
}

/* The paper's updates lock even when they are bound to fail. These search first. */
static bool update(tree *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        visit last = descend(set, key);
        bool fails = is_listed(last, key) == inserting;
        END_PARSE();
        if (fails)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = modify(last, key, inserting);
        END_MODIFY(outcome);
        if (outcome != RESTART)
            return outcome == DONE;
    }
}

static bool insert_key(tree *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(tree *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(tree *set, cset_key key) {
    return is_listed(descend(set, key), key);
}

SET_ALGORITHM(tree, create, insert_key, delete_key, search_key, .name = "drachsler-bst",
              .structure = CSET_INTERNAL_BST,
              .summary = "a sorted list through the nodes decides; the tree only finds the place",
              .paper = "Drachsler et al., Practical Concurrent Binary Search Trees via Logical "
                       "Ordering");
