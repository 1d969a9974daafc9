/* Broken on purpose: a delete sets the mark without asking whether it was set already.
 *
 * The mark also decides which of two deleters wins. Without that test, both do.
 */
#define REPLACE_try_delete
#include "list/harris.c"

static cset_outcome try_delete(list *set, window w, cset_key key) {
    node *next = UNTAGGED(FETCH_OR(w.curr->next, MARK)); /* the flaw */
    unlink_marked(set, w, next, key);
    return DONE;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "harris-double-delete",
              .summary = "harris, marking without a test",
              .flaw = "two deletes of one key both succeed");
