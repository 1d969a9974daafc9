/* Broken on purpose: the lazy list, trusting what it saw before it had the lock.
 *
 * Two updates at one place take turns, but the second acts on a list that the first has changed.
 */
#define REPLACE_validate
#include "list/lazy.c"

static bool validate(window w) {
    (void)w;
    return true; /* the flaw */
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-no-validation",
              .summary = "lazy, without validation",
              .flaw = "of two inserts at one place, the second overwrites the first");
