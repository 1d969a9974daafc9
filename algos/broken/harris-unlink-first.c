/* Broken on purpose: Harris's delete with its two steps the wrong way round.
 *
 * Between them the victim is out of the list, and its link is not yet frozen. An insert that was
 * already there puts its node behind the victim, where no walk will find it.
 */
#define REPLACE_try_delete
#include "list/harris.c"

static cset_outcome try_delete(list *set, window w, cset_key key) {
    (void)set, (void)key;
    node *next = READ(w.curr->next);
    if (is_marked(next) || !CAS(w.prev->next, w.curr, next))
        return RESTART;
    FETCH_OR(w.curr->next, MARK); /* the flaw: too late */
    RETIRE(w.curr);
    return DONE;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "harris-unlink-first",
              .summary = "harris, unlinking before it marks",
              .flaw = "an insert behind a node that is unlinked and not yet marked is lost");
