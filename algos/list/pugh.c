/* Pugh's list: a deleted node points back at its predecessor, so nobody ever starts again.
 *
 * Pugh, "Concurrent Maintenance of Skip Lists", the algorithm for one level.
 *
 * A node's lock guards the writing of its `next`. A walk that is left on a deleted node sees a
 * smaller key ahead, steps back to it like to any other, and is in the list again.
 *
 * An insert takes effect when it links its node, a delete when it bypasses its victim, and an
 * update that fails while it holds the lock. A search does at an instant of its walk when the last
 * link it read was in the list.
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

/* Returns with prev locked, having moved on from `prev` if that is no longer the place. */
static window lock_predecessor(node *prev, cset_key key) {
    LOOP(prev) {
        LOCK(prev->lock);
        node *curr = READ(prev->next);
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return (window){prev, curr, seen == key};
        UNLOCK(prev->lock);
        prev = curr;
    }
}

static void remove_curr(window w) {
    LOCK(w.curr->lock);
    WRITE(w.prev->next, READ(w.curr->next)); /* takes effect here */
    WRITE(w.curr->next, w.prev);
    UNLOCK(w.curr->lock);
    RETIRE(w.curr);
}

static bool update(list *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    node *near = locate(set, key).prev;
    END_PARSE();

    BEGIN_MODIFY();
    window w = lock_predecessor(near, key);
    if (inserting && !w.found)
        WRITE(w.prev->next, new_node(key, w.curr)); /* takes effect here */
    if (!inserting && w.found)
        remove_curr(w);
    UNLOCK(w.prev->lock);
    END_MODIFY(w.found == inserting ? FAILED : DONE);
    return w.found != inserting;
}

static bool insert_key(list *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    return locate(set, key).found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "pugh",
              .summary = "a deleted node points backwards, so no operation restarts",
              .paper = "Pugh, Concurrent Maintenance of Skip Lists");
