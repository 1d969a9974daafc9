/* The sequential list behind one lock.
 *
 * Antoniadis et al., "Sequential Proximity", Algorithm 1.7.
 *
 * The list's lock guards every `next`, for readers too, so operations run one after another. Each
 * takes effect at any instant while it holds the lock.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    FIXED(node *) head;
    cset_queue_lock lock;
} list;
DESCRIBE(list, head, lock);

#include "list/sorted.h"

static bool update(list *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    LOCK(set->lock);
    window w = locate(set, key);
    bool doomed = w.found == inserting;
    if (doomed)
        UNLOCK(set->lock);
    END_PARSE();
    if (doomed)
        return false;

    BEGIN_MODIFY();
    if (inserting)
        link_new(w, key);
    else
        unlink_curr(w);
    UNLOCK(set->lock);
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
    LOCK(set->lock);
    bool found = locate(set, key).found;
    UNLOCK(set->lock);
    return found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "glock",
              .summary = "one lock around every operation",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)");
