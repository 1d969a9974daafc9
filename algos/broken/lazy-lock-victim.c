/* Broken on purpose: a delete locks its victim, but not the predecessor that it writes.
 *
 * An insert in front of the victim holds only the predecessor's lock, so the two can both validate
 * and then overwrite each other's link.
 */
#define REPLACE_try_delete
#include "list/lazy.c"

static cset_outcome try_delete(window w) {
    LOCK(w.curr->lock); /* the flaw: not prev's */
    cset_outcome outcome = !validate(w) ? RESTART : w.found ? DONE : FAILED;
    if (outcome == DONE)
        remove_curr(w);
    UNLOCK(w.curr->lock);
    if (outcome == DONE)
        RETIRE(w.curr);
    return outcome;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-lock-victim",
              .summary = "lazy, locking only the victim of a delete",
              .flaw = "a delete overwrites the link of an insert in front of its victim");
