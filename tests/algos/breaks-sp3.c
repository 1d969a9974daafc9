/* Breaks SP3 alone: a search that has moved on looks back. */
#include "list/lazy-sp.c"

static bool looking_back_search(list *set, cset_key key) {
    window w = locate(set, key);
    (void)READ(w.prev->next); /* the offence */
    return w.found && !READ(w.curr->marked);
}

SET_ALGORITHM(list, create, insert_key, delete_key, looking_back_search, .name = "breaks-sp3",
              .summary = "lazy-sp, but a search steps back");
