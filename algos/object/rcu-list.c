/* The list of gc-list with read-copy-update: a remove waits for the readers, and then frees.
 *
 * Lev-Ari et al., "On Correctness of Data Structures under Reads-Write Concurrency", Algorithm 7.
 *
 * The head's lock stands for the read-side section: a reader holds it shared, and waiting for the
 * readers is taking it and letting it go. Operations take effect where they do in gc-list.
 */
#define REPLACE_take_out
#define REPLACE_find_last
#include "object/gc-list.c"

static void wait_for_readers(list *chain) {
    node *head = READ(chain->head);
    LOCK(head->lock);
    UNLOCK(head->lock);
}

static void take_out(list *chain, node *prev, node *victim) {
    WRITE(prev->next, READ(victim->next)); /* takes effect here */
    wait_for_readers(chain);
    FREE(victim);
}

static cset_result find_last(list *chain) {
    node *head = READ(chain->head);
    LOCK_SHARED(head->lock);
    cset_result result = original_find_last(chain);
    UNLOCK_SHARED(head->lock);
    return result;
}

OBJECT_ALGORITHM(list, create, .name = "rcu-list", .operations = OPERATIONS(LIST_OPERATIONS),
                 .summary = "a list whose remove waits for the readers before it frees",
                 .paper = "Lev-Ari et al., On Correctness of Data Structures under Reads-Write "
                          "Concurrency");
