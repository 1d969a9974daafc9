/* HOH-find on the list: updates one at a time, and searches that couple shared locks.
 *
 * Gramoli et al., "In the Search for Optimal Concurrency", Algorithm 1; see hoh-find.h. It never
 * restarts, and yet allows executions that are not serializable: the paper's Fig. 1.
 *
 * A node's lock guards its `next` against searches. An update takes effect at its store, a search
 * as it reads its last link.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
    cset_shared_lock lock;
} node;
DESCRIBE(node, key, next, lock);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

typedef list container;
typedef window plan;

#include "hoh-find.h"

static node *first_node(list *set) {
    return READ(set->head);
}

static bool parse(list *set, cset_key key, window *w) {
    *w = locate(set, key);
    return w->found;
}

static void insert_at(node *first, const window *w, cset_key key) {
    node *fresh = new_node(key, w->curr);
    lock_for_writing(first, w->prev);
    WRITE(w->prev->next, fresh); /* takes effect here */
    unlock_after_writing(first, w->prev);
}

static void delete_at(node *first, const window *w) {
    node *next = READ(w->curr->next);
    lock_for_writing(first, w->prev);
    LOCK(w->curr->lock);
    WRITE(w->prev->next, next); /* takes effect here */
    UNLOCK(w->curr->lock);
    unlock_after_writing(first, w->prev);
    RETIRE(w->curr);
}

static bool search_key(list *set, cset_key key) {
    node *prev = READ(set->head);
    LOCK_SHARED(prev->lock);
    LOOP(prev) {
        node *curr = READ(prev->next);
        LOCK_SHARED(curr->lock);
        UNLOCK_SHARED(prev->lock);
        cset_key seen = READ(curr->key);
        if (seen >= key) {
            UNLOCK_SHARED(curr->lock);
            return seen == key;
        }
        prev = curr;
    }
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "hoh-find",
              .summary = "one update at a time; searches couple shared locks",
              .paper = "Gramoli et al., In the Search for Optimal Concurrency");
