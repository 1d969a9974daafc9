/* Broken on purpose: an insert whose validation fails returns early, past the unlock.
 *
 * Alone it never happens. After a race, the next update that needs that lock waits for ever, and
 * often it is the insert's own second attempt.
 */
#define REPLACE_try_insert
#include "list/lazy.c"

static cset_outcome try_insert(window w, cset_key key) {
    LOCK(w.prev->lock);
    if (!validate(w))
        return RESTART; /* the flaw */
    if (!w.found)
        link_new(w, key);
    UNLOCK(w.prev->lock);
    return w.found ? FAILED : DONE;
}

SET_ALGORITHM(
    list, create, insert_key, delete_key, search_key, .name = "lazy-leaked-lock",
    .summary = "lazy, with an early return that keeps the lock",
    .flaw = "an insert that restarts keeps its lock, so the next to need it waits for ever");
