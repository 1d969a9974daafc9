/* Broken on purpose: the split-ordered set, publishing its own sentinel even if another got in
 * first.
 *
 * The bucket then leads to a node that is not in the list, so none of its keys is found.
 */
#define REPLACE_settle
#include "hash/split-ordered.c"

static node *settle(node *fresh, node *linked) {
    (void)linked;
    return fresh; /* the flaw */
}

SET_ALGORITHM(table, create, insert_key, delete_key, search_key,
              .name = "split-ordered-own-sentinel", .structure = CSET_OBJECT,
              .summary = "split-ordered, publishing a sentinel that lost the race",
              .flaw = "a bucket that two threads set up loses its keys");
