/* Broken on purpose: a delete that meets a half-linked node answers that the key is absent.
 *
 * That is right in the optimistic skip list, where a search says so too. Here a search finds the
 * key as soon as level 0 is linked.
 */
#define REPLACE_on_half_linked
#include "skiplist/optik-skiplist.c"

static cset_outcome on_half_linked(void) {
    return FAILED; /* the flaw */
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "optik-skiplist-hasty",
              .structure = CSET_SKIPLIST,
              .summary = "optik-skiplist, with a delete that fails on a half-linked node",
              .flaw = "a delete misses a key that another operation has already found");
