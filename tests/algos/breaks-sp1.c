/* Breaks SP1 alone: a search stores, though it never waits. */
#include "list/lazy-sp.c"

static bool storing_search(list *set, cset_key key) {
    window w = locate(set, key);
    if (TRYLOCK(w.curr->lock)) /* the offence */
        UNLOCK(w.curr->lock);
    return w.found && !READ(w.curr->marked);
}

SET_ALGORITHM(list, create, insert_key, delete_key, storing_search, .name = "breaks-sp1",
              .summary = "lazy-sp, but a search stores");
