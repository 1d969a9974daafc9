/* Broken on purpose: a delete with one CAS and no mark, which Harris's paper starts from.
 *
 * The CAS checks the link to the victim, but not the link from it. A node that is inserted behind
 * the victim in the meantime leaves the list with it.
 */
#define REPLACE_try_delete
#include "list/harris.c"

static cset_outcome try_delete(list *set, window w, cset_key key) {
    (void)set, (void)key;
    node *next = READ(w.curr->next);
    if (!CAS(w.prev->next, w.curr, next)) /* the flaw */
        return RESTART;
    RETIRE(w.curr);
    return DONE;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "harris-single-cas",
              .summary = "harris, deleting with one CAS and no mark",
              .paper = "Harris, A Pragmatic Implementation of Non-blocking Linked-Lists",
              .flaw = "an insert behind a node that is being deleted is lost");
