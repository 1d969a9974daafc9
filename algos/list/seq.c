/* The sequential list: sorted, between two sentinels, with no synchronization at all.
 *
 * Antoniadis et al., "Sequential Proximity", Fig. 5.1. It is the baseline that the ten properties
 * compare a list with: one walk, then one store to the predecessor.
 *
 * Nothing guards anything. Run alone, an update takes effect at its store; two that overlap can
 * overwrite each other's.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

static bool insert_key(list *set, cset_key key) {
    BEGIN_PARSE();
    window w = locate(set, key);
    END_PARSE();
    if (w.found)
        return false;

    BEGIN_MODIFY();
    WRITE(w.prev->next, new_node(key, w.curr)); /* takes effect here */
    END_MODIFY(DONE);
    return true;
}

static bool delete_key(list *set, cset_key key) {
    BEGIN_PARSE();
    window w = locate(set, key);
    END_PARSE();
    if (!w.found)
        return false;

    BEGIN_MODIFY();
    WRITE(w.prev->next, READ(w.curr->next)); /* takes effect here */
    RETIRE(w.curr);
    END_MODIFY(DONE);
    return true;
}

static bool search_key(list *set, cset_key key) {
    return locate(set, key).found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "seq",
              .summary = "the sequential list, with no synchronization",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)",
              .flaw = "two updates at one place overwrite each other's store");
