/* The lazy list as it is usually taught: an insert locks both of its neighbours.
 *
 * Heller et al., "A Lazy Concurrent List-Based Set Algorithm".
 *
 * Locks guard what they do in the lazy list, and operations take effect at the same places. The
 * second lock guards nothing that the insert writes: it is one lock too many (SP8), on a node that
 * the sequential insert leaves alone (SP9).
 */
#define REPLACE_try_insert
#include "list/lazy.c"

static cset_outcome try_insert(window w, cset_key key) {
    LOCK(w.prev->lock);
    LOCK(w.curr->lock);
    cset_outcome outcome = !validate(w) ? RESTART : w.found ? FAILED : DONE;
    if (outcome == DONE)
        WRITE(w.prev->next, new_node(key, w.curr)); /* takes effect here */
    UNLOCK(w.curr->lock);
    UNLOCK(w.prev->lock);
    return outcome;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-textbook",
              .summary = "the lazy list with two locks to insert",
              .paper = "Heller et al., A Lazy Concurrent List-Based Set Algorithm");
