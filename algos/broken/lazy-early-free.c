/* Broken on purpose: a delete frees its victim at once, as the sequential code would.
 *
 * It holds the locks, but a walk takes none, and may be standing on the node.
 */
#define REPLACE_try_delete
#include "list/lazy.c"

static cset_outcome try_delete(window w) {
    LOCK(w.prev->lock);
    LOCK(w.curr->lock);
    cset_outcome outcome = !validate(w) ? RESTART : w.found ? DONE : FAILED;
    if (outcome == DONE)
        remove_curr(w);
    UNLOCK(w.curr->lock);
    if (outcome == DONE)
        FREE(w.curr); /* the flaw: not RETIRE */
    UNLOCK(w.prev->lock);
    return outcome;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-early-free",
              .summary = "lazy, freeing a node as soon as it is unlinked",
              .flaw = "a walk reads a node that a delete has freed");
