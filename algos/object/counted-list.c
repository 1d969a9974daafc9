/* The list of gc-list with a reader that counts: each update is seen at one step, and yet the count
 * can be one that the list never had.
 *
 * Lev-Ari et al., "On Correctness of Data Structures under Reads-Write Concurrency", Fig. 7.
 *
 * The count is a memory of the nodes behind the reader, so its being in the list no longer makes a
 * state a base point. Updates take effect at their one store.
 */
#include "object/gc-list.c"

static cset_result insert_first(void *root, cset_key key) {
    list *chain = root;
    LOCK(chain->writers);
    node *found;
    before(chain, key, &found);
    if (!found) {
        node *head = READ(chain->head);
        node *fresh = NEW_KEYED(node, key);
        INIT(fresh->next, READ(head->next));
        WRITE(head->next, fresh); /* takes effect here */
    }
    UNLOCK(chain->writers);
    return BOOLEAN_RESULT(!found);
}

static cset_result count_nodes(void *root, cset_key unused) {
    (void)unused;
    list *chain = root;
    node *curr = READ(chain->head);
    int64_t count = 0; /* the flaw: it adds up parts of different states */
    LOOP(curr, count) {
        curr = READ(curr->next);
        if (!curr)
            return INTEGER_RESULT(count);
        count++;
    }
}

OBJECT_ALGORITHM(list, create, .name = "counted-list",
                 .operations = OPERATIONS(LIST_OPERATIONS,
                                          {"insert-first", insert_first, .takes_key = true},
                                          {"size", count_nodes, .read_only = true}),
                 .summary = "a list with a size: single visible mutation points, not regular",
                 .paper = "Lev-Ari et al., On Correctness of Data Structures under Reads-Write "
                          "Concurrency",
                 .flaw = "size can return a count that the list never had");
