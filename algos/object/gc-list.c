/* An unsorted list with a reader of its last node, for memory that is collected.
 *
 * Lev-Ari et al., "On Correctness of Data Structures under Reads-Write Concurrency", Algorithm 6.
 * A key stands for the paper's node, so the list holds it at most once.
 *
 * The list's lock keeps writers apart, as the paper assumes; readers take none. An update takes
 * effect at its one store. A reader forgets the nodes behind it, so any state in which its node is
 * in the list is a base point, and it takes effect in one where that node is the last.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
    cset_shared_lock lock; /* for the variants */
} node;
DESCRIBE(node, key, next, lock);

typedef struct {
    FIXED(node *) head;
    cset_lock writers;
} list;
DESCRIBE(list, head, writers);

static list *create(void) {
    list *chain = NEW(list);
    INIT(chain->head, NEW_KEYED(node, CSET_MINUS_INFINITY));
    return chain;
}

/* The paper's "head ⇒* n". */
static bool leads_to(list *chain, const node *target) {
    node *curr = READ(chain->head);
    LOOP(curr) {
        if (!curr || curr == target)
            return curr != NULL;
        curr = READ(curr->next);
    }
}

/* The node before the one with the key, or else the last. Only for a writer. */
static node *before(list *chain, cset_key key, node **found) {
    node *prev = READ(chain->head);
    LOOP(prev) {
        *found = READ(prev->next);
        if (!*found || READ((*found)->key) == key)
            return prev;
        prev = *found;
    }
}

static cset_result insert_last(void *root, cset_key key) {
    list *chain = root;
    LOCK(chain->writers);
    node *found;
    node *last = before(chain, key, &found);
    if (!found)
        WRITE(last->next, NEW_KEYED(node, key)); /* takes effect here */
    UNLOCK(chain->writers);
    return BOOLEAN_RESULT(!found);
}

REPLACEABLE(void, take_out, (list *chain, node *prev, node *victim)) {
    (void)chain;
    WRITE(prev->next, READ(victim->next)); /* takes effect here */
    RETIRE(victim);
}

static cset_result remove_key(void *root, cset_key key) {
    list *chain = root;
    LOCK(chain->writers);
    node *victim;
    node *prev = before(chain, key, &victim);
    if (victim)
        take_out(chain, prev, victim);
    UNLOCK(chain->writers);
    return BOOLEAN_RESULT(victim);
}

/* The last node's key, or nothing if that is the head. */
static cset_result answer_with(list *chain, node *last) {
    BASE_CONDITION(leads_to(chain, last) && !READ(last->next));
    cset_key key = READ(last->key);
    return key == CSET_MINUS_INFINITY ? NO_RESULT : INTEGER_RESULT(key);
}

REPLACEABLE(cset_result, find_last, (list *chain)) {
    node *curr = READ(chain->head);
    LOOP(curr) {
        BASE_CONDITION(leads_to(chain, curr));
        node *next = READ(curr->next);
        if (!next)
            return answer_with(chain, curr);
        curr = next;
    }
}

static cset_result read_last(void *root, cset_key unused) {
    (void)unused;
    return find_last(root);
}

#define LIST_OPERATIONS                                                                            \
    {"insert-last", insert_last, .takes_key = true}, {"remove", remove_key, .takes_key = true}, {  \
        "read-last", read_last, .read_only = true                                                  \
    }

OBJECT_ALGORITHM(list, create, .name = "gc-list", .operations = OPERATIONS(LIST_OPERATIONS),
                 .summary = "a list whose reader takes no lock, for collected memory",
                 .paper = "Lev-Ari et al., On Correctness of Data Structures under Reads-Write "
                          "Concurrency");
