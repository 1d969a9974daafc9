/* Lock coupling: a walk takes the next node's lock before it lets go of the last one's.
 *
 * Herlihy and Shavit, "The Art of Multiprocessor Programming", the fine-grained list.
 *
 * A node's lock guards its `next`, for readers too, and a node is unlinked only with its own lock
 * and its predecessor's. So no walk overtakes another, and nothing needs validating. An operation
 * takes effect at any instant while it holds its last two locks.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
    cset_lock lock;
} node;
DESCRIBE(node, key, next, lock);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

/* Returns with both nodes locked. */
static window locate_and_lock(list *set, cset_key key) {
    node *prev = READ(set->head);
    LOCK(prev->lock);
    LOOP(prev) {
        node *curr = READ(prev->next);
        LOCK(curr->lock);
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return (window){prev, curr, seen == key};
        UNLOCK(prev->lock);
        prev = curr;
    }
}

static void unlock_both(window w) {
    UNLOCK(w.curr->lock);
    UNLOCK(w.prev->lock);
}

static bool update(list *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    window w = locate_and_lock(set, key);
    bool doomed = w.found == inserting;
    if (doomed)
        unlock_both(w);
    END_PARSE();
    if (doomed)
        return false;

    BEGIN_MODIFY();
    if (inserting)
        link_new(w, key);
    else
        unlink_curr(w);
    unlock_both(w);
    if (!inserting)
        RETIRE(w.curr);
    END_MODIFY(DONE);
    return true;
}

static bool insert_key(list *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    window w = locate_and_lock(set, key);
    unlock_both(w);
    return w.found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "hand-over-hand",
              .summary = "locks each node before it unlocks the one before",
              .paper = "Herlihy and Shavit, The Art of Multiprocessor Programming");
