/* The lazy list with the weakest orders that C11 allows it: release and acquire on the links.
 *
 * A walk takes no lock, so only the link that leads to a node can show it that node's key. Every
 * store of a link therefore releases, and every read of one in a walk acquires. That goes for an
 * unlink too: the walk may never have met the store that first published the successor.
 *
 * The locks order what is read under them, and a mark hands nothing over. All that is relaxed.
 */
#define REPLACE_locate_from
#define REPLACE_validate
#define REPLACE_try_insert
#define REPLACE_remove_curr
#include "list/lazy.c"

static window locate_from(node *prev, cset_key key) {
    LOOP(prev) {
        node *curr = READ_EXPLICIT(prev->next, acquire);
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return (window){prev, curr, seen == key};
        prev = curr;
    }
}

static bool validate(window w) {
    return !READ_EXPLICIT(w.prev->marked, relaxed) && !READ_EXPLICIT(w.curr->marked, relaxed) &&
           READ_EXPLICIT(w.prev->next, relaxed) == w.curr;
}

REPLACEABLE(void, publish, (node *prev, node *fresh)) {
    WRITE_EXPLICIT(prev->next, fresh, release); /* takes effect here */
}

static cset_outcome try_insert(window w, cset_key key) {
    LOCK(w.prev->lock);
    cset_outcome outcome = !validate(w) ? RESTART : w.found ? FAILED : DONE;
    if (outcome == DONE)
        publish(w.prev, new_node(key, w.curr));
    UNLOCK(w.prev->lock);
    return outcome;
}

static void remove_curr(window w) {
    WRITE_EXPLICIT(w.curr->marked, true, relaxed); /* takes effect here */
    node *next = READ_EXPLICIT(w.curr->next, relaxed);
    WRITE_EXPLICIT(w.prev->next, next, release);
}

static bool has_key(list *set, cset_key key) {
    window w = locate(set, key);
    return w.found && !READ_EXPLICIT(w.curr->marked, relaxed);
}

SET_ALGORITHM(list, create, insert_key, delete_key, has_key, .name = "lazy-ra",
              .summary = "the lazy list, with release and acquire on its links",
              .paper = "Heller et al., A Lazy Concurrent List-Based Set Algorithm",
              .memory_model = "c11");
