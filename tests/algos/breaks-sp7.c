/* Breaks SP7 alone: an update restarts because of a delete that is a whole node away. */
#define REPLACE_validate
#include "list/lazy-sp.c"

static bool validate(window w) {
    node *beyond = READ(w.curr->next);
    return original_validate(w) && !(beyond && READ(beyond->marked));
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "breaks-sp7",
              .summary = "lazy-sp, but validation looks too far");
