/* Harris's list: delete in two steps, so that no lock is needed.
 *
 * Harris, "A Pragmatic Implementation of Non-blocking Linked-Lists", Figs. 2 to 5.
 *
 * A delete first marks its victim's `next`. That freezes the link: every CAS expects an unmarked
 * one, so nothing can be put behind a node that is leaving. Any walk may then unlink the node.
 *
 * An insert takes effect at its CAS, a delete at the CAS that marks. A search or a failed update
 * does inside `find`, at an instant when its two nodes were adjacent and unmarked.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next; /* tagged MARK once this node is deleted */
} node;
DESCRIBE(node, key, next);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

enum { MARK = 1 };

static bool is_marked(node *link) {
    return TAG_OF(link) == MARK;
}

/* The unmarked nodes on either side of the key. If marked ones lie between them, `after_prev` is
 * the first; otherwise it is curr. */
REPLACEABLE(window, walk, (list *set, cset_key key, node **after_prev)) {
    node *prev = READ(set->head);
    node *first = READ(prev->next);
    node *curr = first;
    LOOP(prev, first, curr) {
        node *next = READ(curr->next);
        if (!is_marked(next)) {
            cset_key seen = READ(curr->key);
            if (seen >= key) {
                *after_prev = first;
                return (window){prev, curr, seen == key};
            }
            prev = curr;
            first = next;
        }
        curr = UNTAGGED(next);
    }
}

/* One CAS unlinks a whole run of marked nodes. */
REPLACEABLE(window, find, (list *set, cset_key key)) {
    LOOP() {
        node *after_prev;
        window w = walk(set, key, &after_prev);
        bool adjacent = after_prev == w.curr || CAS(w.prev->next, after_prev, w.curr);
        if (adjacent && !is_marked(READ(w.curr->next)))
            return w;
    }
}

REPLACEABLE(cset_outcome, try_insert, (window w, cset_key key)) {
    node *fresh = new_node(key, w.curr);
    if (CAS(w.prev->next, w.curr, fresh)) /* takes effect here */
        return DONE;
    FREE(fresh);
    return RESTART;
}

/* Once `find` has passed the place, somebody has unlinked the node. Its deleter retires it. */
REPLACEABLE(void, unlink_marked, (list *set, window w, node *next, cset_key key)) {
    if (!CAS(w.prev->next, w.curr, next))
        find(set, key);
    RETIRE(w.curr);
}

REPLACEABLE(cset_outcome, try_delete, (list *set, window w, cset_key key)) {
    node *next = READ(w.curr->next);
    if (is_marked(next) || !CAS(w.curr->next, next, TAGGED(next, MARK))) /* takes effect here */
        return RESTART;
    unlink_marked(set, w, next, key);
    return DONE;
}

static bool update(list *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        window w = find(set, key);
        END_PARSE();
        if (w.found == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = inserting ? try_insert(w, key) : try_delete(set, w, key);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
    }
}

static bool insert_key(list *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    return find(set, key).found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "harris",
              .summary = "lock-free: marks a link, then unlinks; every walk helps",
              .paper = "Harris, A Pragmatic Implementation of Non-blocking Linked-Lists");
