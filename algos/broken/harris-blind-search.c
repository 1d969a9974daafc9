/* Broken on purpose: harris-sp with a search that ignores marks.
 *
 * A delete whose unlinking fails returns, and leaves its marked node in the list. A search that
 * starts afterwards still finds the key.
 */
#include "list/harris-sp.c"

static bool search_blindly(list *set, cset_key key) {
    node *curr = READ(set->head);
    LOOP(curr) {
        curr = UNTAGGED(READ(curr->next));
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return seen == key; /* the flaw */
    }
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_blindly, .name = "harris-blind-search",
              .summary = "harris-sp, with a search that ignores marks",
              .flaw = "a search finds a key after its delete has returned");
