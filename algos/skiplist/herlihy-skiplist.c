/* The optimistic skip list: the lazy list's recipe, on all of a node's levels at once.
 *
 * Herlihy, Lev, Luchangco and Shavit, "A Simple Optimistic Skiplist Algorithm".
 *
 * A node's lock guards the writing of its links and its `marked`. Locks are taken bottom-up, which
 * is from larger keys to smaller. A key is present if its node is fully linked and not marked.
 *
 * An insert takes effect when it sets `fully_linked`, a delete when it marks. An operation that
 * finds its key present does at an instant when both flags said so; any other at some instant of
 * its walk when the key was absent.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    FIXED(int) height;
    SHARED(struct node *) next[CSET_MAX_HEIGHT];
    SHARED(bool) marked;
    SHARED(bool) fully_linked;
    cset_lock lock;
} node;
DESCRIBE(node, key, height, next, marked, fully_linked, lock);

#include "skiplist/levels.h"

/* The paper's walk, which never starts again. ASCYLIB's does, at a marked predecessor. */
REPLACEABLE(void, locate_for_update, (skiplist *set, cset_key key, path *p)) {
    locate(set, key, p);
}

static bool is_present(node *found) {
    return found && READ(found->fully_linked) && !READ(found->marked);
}

static void unlock_predecessors(const path *p, int height) {
    for (int level = 0; level < height; level++)
        if (is_new_predecessor(p, level, 0))
            UNLOCK(p->prev[level]->lock);
}

/* Keeps the locks only if each predecessor is unmarked and still leads to the victim or, for an
 * insert, to the same unmarked successor. */
static bool lock_and_validate(const path *p, int height, node *victim) {
    for (int level = 0; level < height; level++) {
        node *prev = p->prev[level], *curr = victim ? victim : p->curr[level];
        if (is_new_predecessor(p, level, 0))
            LOCK(prev->lock);
        if (READ(prev->marked) || (!victim && READ(curr->marked)) ||
            READ(prev->next[level]) != curr) {
            unlock_predecessors(p, level + 1);
            return false;
        }
    }
    return true;
}

static cset_outcome try_insert(const path *p, cset_key key) {
    int height = HEIGHT_OF(key);
    if (!lock_and_validate(p, height, NULL))
        return RESTART;
    node *fresh = new_node(key, height);
    for (int level = 0; level < height; level++)
        INIT(fresh->next[level], p->curr[level]);
    for (int level = 0; level < height; level++)
        WRITE(p->prev[level]->next[level], fresh);
    WRITE(fresh->fully_linked, true); /* takes effect here */
    unlock_predecessors(p, height);
    return DONE;
}

/* The key's node is on its way out, or else on its way in. To fail, we must see it arrive.
 * SP2 holds only because our marks put this wait in the modify phase. */
static cset_outcome await_duplicate(node *found) {
    if (READ(found->marked))
        return RESTART;
    LOOP() {
        if (READ(found->fully_linked))
            return FAILED;
        WAIT();
    }
}

static bool insert_key(skiplist *set, cset_key key) {
    LOOP() {
        BEGIN_PARSE();
        path p;
        locate_for_update(set, key, &p);
        node *found = found_node(&p);
        bool doomed = is_present(found);
        END_PARSE();
        if (doomed)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = found ? await_duplicate(found) : try_insert(&p, key);
        END_MODIFY(outcome);
        if (outcome != RESTART)
            return outcome == DONE;
    }
}

/* Keeps the lock only if it succeeds. */
static bool lock_and_mark(node *victim) {
    LOCK(victim->lock);
    if (READ(victim->marked)) {
        UNLOCK(victim->lock);
        return false;
    }
    WRITE(victim->marked, true); /* takes effect here */
    return true;
}

static cset_outcome try_unlink(const path *p, node *victim) {
    int height = READ(victim->height);
    if (!lock_and_validate(p, height, victim))
        return RESTART;
    for (int level = height - 1; level >= 0; level--)
        WRITE(p->prev[level]->next[level], READ(victim->next[level]));
    UNLOCK(victim->lock);
    unlock_predecessors(p, height);
    RETIRE(victim);
    return DONE;
}

/* A node that is met below its top level was not fully linked, or was marked, during the walk. */
static bool can_delete(const path *p) {
    node *found = found_node(p);
    return is_present(found) && READ(found->height) == p->found_on + 1;
}

static bool delete_key(skiplist *set, cset_key key) {
    node *victim = NULL; /* once marked, it stays ours through any restart */
    LOOP(victim) {
        BEGIN_PARSE();
        path p;
        locate_for_update(set, key, &p);
        bool doomed = !victim && !can_delete(&p);
        END_PARSE();
        if (doomed)
            return false;

        BEGIN_MODIFY();
        if (!victim && lock_and_mark(found_node(&p)))
            victim = found_node(&p);
        cset_outcome outcome = victim ? try_unlink(&p, victim) : FAILED;
        END_MODIFY(outcome);
        if (outcome != RESTART)
            return outcome == DONE;
    }
}

static bool search_key(skiplist *set, cset_key key) {
    return is_present(find_node(set, key));
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "herlihy-skiplist",
              .structure = CSET_SKIPLIST,
              .summary = "walks without locks, then locks and validates every level",
              .paper = "Herlihy et al., A Simple Optimistic Skiplist Algorithm");
