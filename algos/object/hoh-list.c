/* The list of gc-list with hand-over-hand locks, so that a remove can free at once.
 *
 * Lev-Ari et al., "On Correctness of Data Structures under Reads-Write Concurrency", Algorithm 8.
 *
 * A node's lock guards its `next` against a remove, and the node against being freed. A reader
 * couples shared locks. A remove locks only the two nodes that it changes, since no other writer
 * runs; it takes effect at its store, which readers see once it unlocks.
 */
#define REPLACE_take_out
#define REPLACE_find_last
#include "object/gc-list.c"

static void take_out(list *chain, node *prev, node *victim) {
    (void)chain;
    LOCK(prev->lock);
    WRITE(prev->next, READ(victim->next));
    LOCK(victim->lock); /* waits for the readers that are still on it */
    UNLOCK(victim->lock);
    FREE(victim);
    UNLOCK(prev->lock);
}

static cset_result find_last(list *chain) {
    node *curr = READ(chain->head);
    LOCK_SHARED(curr->lock);
    LOOP(curr) {
        BASE_CONDITION(leads_to(chain, curr));
        node *next = READ(curr->next);
        if (!next)
            break;
        LOCK_SHARED(next->lock);
        UNLOCK_SHARED(curr->lock);
        curr = next;
    }
    cset_result result = answer_with(chain, curr);
    UNLOCK_SHARED(curr->lock);
    return result;
}

OBJECT_ALGORITHM(list, create, .name = "hoh-list", .operations = OPERATIONS(LIST_OPERATIONS),
                 .summary = "a list whose reader couples shared locks",
                 .paper = "Lev-Ari et al., On Correctness of Data Structures under Reads-Write "
                          "Concurrency");
