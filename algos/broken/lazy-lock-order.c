/* Broken on purpose: an insert takes its two locks from right to left, a delete from left to right.
 *
 * At one place, each can get its first lock and wait for the other's for ever.
 */
#define REPLACE_try_insert
#include "list/lazy.c"

static cset_outcome try_insert(window w, cset_key key) {
    LOCK(w.curr->lock); /* the flaw: before prev's */
    cset_outcome outcome = original_try_insert(w, key);
    UNLOCK(w.curr->lock);
    return outcome;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-lock-order",
              .summary = "lazy-textbook, with an insert that locks in the wrong order",
              .flaw = "an insert and a delete each wait for the other's lock");
