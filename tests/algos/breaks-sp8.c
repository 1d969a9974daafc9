/* Breaks SP8 alone: a delete makes three stores where two are allowed. */
#define REPLACE_remove_curr
#include "list/lazy-sp.c"

static void remove_curr(window w) {
    original_remove_curr(w);
    WRITE(w.curr->marked, true); /* the offence */
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "breaks-sp8",
              .summary = "lazy-sp, but a delete marks twice");
