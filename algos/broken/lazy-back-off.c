/* Broken on purpose: lazy-lock-order, "mended" by letting go when the second lock is taken.
 *
 * Nobody waits while holding a lock, so there is no deadlock. But an insert and a delete that keep
 * in step each take one lock, miss the other, let go and try again, for ever.
 */
#define REPLACE_try_insert
#define REPLACE_try_delete
#include "list/lazy.c"

static bool try_both(node *first, node *second) {
    LOCK(first->lock);
    bool both = TRYLOCK(second->lock);
    if (!both)
        UNLOCK(first->lock);
    return both;
}

static cset_outcome modify(window w, cset_key key, bool inserting) {
    if (!(inserting ? try_both(w.curr, w.prev) : try_both(w.prev, w.curr))) /* the flaw */
        return RESTART;
    cset_outcome outcome = !validate(w) ? RESTART : w.found == inserting ? FAILED : DONE;
    if (outcome == DONE && inserting)
        link_new(w, key);
    else if (outcome == DONE)
        remove_curr(w);
    UNLOCK(w.curr->lock);
    UNLOCK(w.prev->lock);
    if (outcome == DONE && !inserting)
        RETIRE(w.curr);
    return outcome;
}

static cset_outcome try_insert(window w, cset_key key) {
    return modify(w, key, true);
}

static cset_outcome try_delete(window w) {
    return modify(w, 0, false);
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-back-off",
              .summary = "lazy-lock-order, letting go instead of waiting",
              .flaw = "an insert and a delete can give way to each other for ever");
