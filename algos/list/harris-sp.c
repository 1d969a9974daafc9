/* Harris's list, made sequentially proximal: a search only reads, and no walk starts again.
 *
 * Antoniadis et al., "Sequential Proximity", Fig. 6.1, repaired: a delete succeeds if its CAS does,
 * and only then tries to unlink.
 *
 * There are no locks, and updates that succeed take effect where Harris's do. An operation that
 * finds its key does as it reads that node's unmarked link; any other at some instant of its walk
 * when the key was absent. Whoever unlinks a node retires it.
 */
#define REPLACE_find
#define REPLACE_unlink_marked
#include "list/harris.c"

static void try_unlink(node *prev, node *curr, node *next) {
    if (CAS(prev->next, curr, next))
        RETIRE(curr);
}

/* If an unlinking fails, the two nodes may not be adjacent. The update's own CAS finds that out. */
static window find(list *set, cset_key key) {
    node *prev = READ(set->head);
    node *curr = READ(prev->next);
    LOOP(prev, curr) {
        node *next = READ(curr->next);
        if (is_marked(next)) {
            try_unlink(prev, curr, UNTAGGED(next));
        } else {
            cset_key seen = READ(curr->key);
            if (seen >= key)
                return (window){prev, curr, seen == key};
            prev = curr;
        }
        curr = UNTAGGED(next);
    }
}

/* One attempt. If it fails, the node stays until a later update passes it. */
static void unlink_marked(list *set, window w, node *next, cset_key key) {
    (void)set, (void)key;
    try_unlink(w.prev, w.curr, next);
}

static bool search_without_helping(list *set, cset_key key) {
    node *curr = READ(set->head);
    LOOP(curr) {
        curr = UNTAGGED(READ(curr->next));
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return seen == key && !is_marked(READ(curr->next));
    }
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_without_helping, .name = "harris-sp",
              .summary = "Harris's list with a read-only search and no restarted walks",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)");
