/* A user's variant of a built-in list: it validates the link and forgets the marks. */
#define REPLACE_validate
#include "list/lazy.c"

static bool validate(window w) {
    return READ(w.prev->next) == w.curr;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "mine",
              .summary = "lazy, without the marks", .flaw = "an insert is lost");
