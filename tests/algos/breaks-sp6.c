/* Breaks SP6 alone: an insert enters its modify phase even when its key is there. */
#define REPLACE_doomed
#include "list/lazy.c"

static bool doomed(window w, bool inserting) {
    return !inserting && !w.found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "breaks-sp6",
              .summary = "lazy-sp, but a doomed insert locks");
