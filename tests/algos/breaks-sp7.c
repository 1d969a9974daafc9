/* Breaks SP7 alone: an update restarts because of a delete anywhere further on. */
#define REPLACE_validate
#include "list/lazy-sp.c"

static bool validate(window w) {
    node *beyond = w.curr;
    LOOP(beyond) {
        beyond = READ(beyond->next);
        if (!beyond || READ(beyond->marked))
            return !beyond && original_validate(w);
    }
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "breaks-sp7",
              .summary = "lazy-sp, but validation looks too far");
