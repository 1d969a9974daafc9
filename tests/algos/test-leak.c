/* Harris's list, but nobody retires a deleted node. */
#define REPLACE_unlink_marked
#include "list/harris.c"

static void unlink_marked(list *set, window w, node *next, cset_key key) {
    if (!CAS(w.prev->next, w.curr, next))
        find(set, key);
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "test-leak",
              .summary = "never retires", .flaw = "it leaks every node that it deletes");
