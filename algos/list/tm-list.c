/* The sequential list, with each operation a transaction; see transaction.h for the guards and for
 * where operations take effect.
 *
 * Gramoli et al., "In the Search for Optimal Concurrency". Two updates may walk side by side, as in
 * its Fig. 3(a), but every execution is serializable, which that of Fig. 1 is not.
 */
#include "cset.h"

typedef SHARED(struct node *) tx_link;
typedef struct node {
    FIXED(cset_key) key;
    tx_link next;
    SHARED(int64_t) stamp;
} node;
DESCRIBE(node, key, next, stamp);

typedef struct {
    FIXED(node *) head;
    SHARED(int64_t) clock;
    cset_queue_lock commit;
} list;
DESCRIBE(list, head, clock, commit);

#include "list/sorted.h"

typedef list container;
typedef struct {
    node *prev, *curr, *next;
    bool found;
} plan;

#include "transaction.h"

static bool parse(list *set, cset_key key, intent why, instant start, plan *p) {
    node *prev = READ(set->head);
    LOOP(prev) {
        node *curr = load(prev, &prev->next, start);
        if (!curr)
            return false;
        cset_key seen = READ(curr->key);
        if (seen >= key) {
            bool unlinks = why == TO_DELETE && seen == key;
            *p = (plan){prev, curr, unlinks ? load(curr, &curr->next, start) : NULL, seen == key};
            return !unlinks || p->next;
        }
        prev = curr;
    }
}

static void insert_at(const plan *p, cset_key key, instant now) {
    store(p->prev, &p->prev->next, new_node(key, p->curr), now);
}

static void delete_at(const plan *p, instant now) {
    store(p->prev, &p->prev->next, p->next, now);
    RETIRE(p->curr);
}

SET_ALGORITHM(list, create, insert_key, delete_key, find_key, .name = "tm-list",
              .summary = "each operation is a transaction",
              .paper = "Gramoli et al., In the Search for Optimal Concurrency");
