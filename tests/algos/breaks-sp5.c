/* Breaks SP5 alone: an update that is going to modify probes a lock while it still parses. */
#define REPLACE_doomed
#include "list/lazy.c"

static bool doomed(window w, bool inserting) {
    if ((w.found && !READ(w.curr->marked)) == inserting)
        return true;
    if (TRYLOCK(w.curr->lock)) /* the offence */
        UNLOCK(w.curr->lock);
    return false;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "breaks-sp5",
              .summary = "lazy-sp, but a parse stores");
