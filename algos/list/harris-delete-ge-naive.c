/* Harris's list with the obvious `delete-ge K`, which removes and returns the smallest key from K
 * up, or returns false: a delete that takes whatever key it finds.
 *
 * Harris, "A Pragmatic Implementation of Non-blocking Linked-Lists", section 7.
 *
 * The CAS that marks shows that the node is still in the set, but not that it is still the first
 * from K up. A smaller key may have come in ahead of it.
 */
#include "list/harris.c"

static cset_result delete_ge(void *set, cset_key key) {
    LOOP() {
        BEGIN_PARSE();
        window w = find(set, key);
        cset_key found = READ(w.curr->key);
        END_PARSE();
        if (found == CSET_PLUS_INFINITY)
            return BOOLEAN_RESULT(false);

        BEGIN_MODIFY();
        cset_outcome outcome = try_delete(set, w, found);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return INTEGER_RESULT(found);
    }
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "harris-delete-ge-naive",
              .operations = OPERATIONS({"delete-ge", delete_ge, .takes_key = true}),
              .summary = "Harris's list with a delete-ge that takes whatever key it finds",
              .paper = "Harris, A Pragmatic Implementation of Non-blocking Linked-Lists",
              .flaw = "delete-ge can take a key that is no longer the smallest");
