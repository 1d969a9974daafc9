/* Breaks SP2 alone: a search polls a mark, in case a delete is about to set it. */
#include "list/lazy-sp.c"

enum { POLLS = 9 };

static bool polling_search(list *set, cset_key key) {
    window w = locate(set, key);
    int polls = 0;
    LOOP(polls) {
        if (!w.found || READ(w.curr->marked)) /* the offence */
            return false;
        if (++polls == POLLS)
            return true;
    }
}

SET_ALGORITHM(list, create, insert_key, delete_key, polling_search, .name = "breaks-sp2",
              .summary = "lazy-sp, but a search polls");
