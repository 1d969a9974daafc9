/* Breaks SP10 alone: a delete allocates, as those that leave a record for helpers do. */
#define REPLACE_remove_curr
#include "list/lazy-sp.c"

static void remove_curr(window w) {
    FREE(NEW(node)); /* the offence */
    original_remove_curr(w);
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "breaks-sp10",
              .summary = "lazy-sp, but a delete allocates");
