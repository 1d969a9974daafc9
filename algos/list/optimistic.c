/* The optimistic list: walk without locks, lock the place, and validate by walking again.
 *
 * Herlihy and Shavit, "The Art of Multiprocessor Programming", optimistic synchronization.
 *
 * A node's lock guards the writing of its `next`, and keeps it in the list. There are no marks, so
 * the only way to learn that a node is still there is to reach it from the head once more.
 *
 * Every operation, a search too, takes effect while it holds two locks that it has validated.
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

static void unlock_both(window w) {
    UNLOCK(w.curr->lock);
    UNLOCK(w.prev->lock);
}

/* Keeps the locks only if a second walk ends at the same two nodes. */
static bool lock_and_validate(list *set, window w, cset_key key) {
    LOCK(w.prev->lock);
    LOCK(w.curr->lock);
    window again = locate(set, key);
    bool valid = again.prev == w.prev && again.curr == w.curr;
    if (!valid)
        unlock_both(w);
    return valid;
}

static cset_outcome modify(list *set, window w, cset_key key, bool inserting) {
    if (!lock_and_validate(set, w, key))
        return RESTART;
    cset_outcome outcome = w.found == inserting ? FAILED : DONE;
    if (outcome == DONE && inserting)
        link_new(w, key);
    else if (outcome == DONE)
        unlink_curr(w);
    unlock_both(w);
    if (outcome == DONE && !inserting)
        RETIRE(w.curr);
    return outcome;
}

static bool update(list *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        window w = locate(set, key);
        END_PARSE();

        BEGIN_MODIFY();
        cset_outcome outcome = modify(set, w, key, inserting);
        END_MODIFY(outcome);
        if (outcome != RESTART)
            return outcome == DONE;
    }
}

static bool insert_key(list *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    LOOP() {
        window w = locate(set, key);
        if (lock_and_validate(set, w, key)) {
            unlock_both(w);
            return w.found;
        }
    }
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "optimistic",
              .summary = "walks without locks, then locks and validates by walking again",
              .paper = "Herlihy and Shavit, The Art of Multiprocessor Programming");
