/* Broken on purpose: Algorithm 1.9 of Antoniadis et al., "Sequential Proximity", as printed.
 *
 * Its search heeds a mark and its parse does not. While a delete stands between marking and
 * unlinking, a search says that the key is absent, and an insert then says that it is present.
 */
#define REPLACE_is_present
#include "list/fine.c"

static bool is_present(window w) {
    return w.found; /* the flaw */
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "fine-printed",
              .summary = "fine, with a parse that ignores marks",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)",
              .flaw = "an insert fails on a key that a search has already found deleted");
