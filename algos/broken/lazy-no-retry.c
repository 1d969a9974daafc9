/* Broken on purpose: an insert whose validation fails gives up, and answers false.
 *
 * False means that the key is present. A failed validation means only that a neighbour changed.
 */
#define REPLACE_try_insert
#include "list/lazy.c"

static cset_outcome try_insert(window w, cset_key key) {
    return original_try_insert(w, key) == DONE ? DONE : FAILED; /* the flaw */
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-no-retry",
              .summary = "lazy, reporting a failed validation as false",
              .flaw = "an insert fails although its key was never present");
