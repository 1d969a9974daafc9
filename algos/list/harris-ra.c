/* Harris's list with the weakest orders that C11 allows it.
 *
 * A CAS that makes a link lead to another node releases. A read acquires if this thread will follow
 * the link, or copy it for others to follow. So whoever reaches a node sees its key.
 *
 * The CAS that marks is relaxed. It leaves the link's node as it is, and an atomic update passes on
 * what the store before it released. No failed CAS is looked at, so each of those is relaxed too.
 */
#define REPLACE_walk
#define REPLACE_find
#define REPLACE_try_insert
#define REPLACE_unlink_marked
#define REPLACE_try_delete
#include "list/harris.c"

REPLACEABLE(node *, successor, (node *of)) {
    return READ_EXPLICIT(of->next, acquire);
}

static bool redirect(node *prev, node *from, node *to) {
    return CAS_EXPLICIT(prev->next, from, to, release, relaxed);
}

static window walk(list *set, cset_key key, node **after_prev) {
    node *prev = READ(set->head);
    node *first = successor(prev);
    node *curr = first;
    LOOP(prev, first, curr) {
        node *next = successor(curr);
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

static window find(list *set, cset_key key) {
    LOOP() {
        node *after_prev;
        window w = walk(set, key, &after_prev);
        bool adjacent = after_prev == w.curr || redirect(w.prev, after_prev, w.curr);
        if (adjacent && !is_marked(READ_EXPLICIT(w.curr->next, relaxed)))
            return w;
    }
}

static cset_outcome try_insert(window w, cset_key key) {
    node *fresh = new_node(key, w.curr);
    if (redirect(w.prev, w.curr, fresh)) /* takes effect here */
        return DONE;
    FREE(fresh);
    return RESTART;
}

static void unlink_marked(list *set, window w, node *next, cset_key key) {
    if (!redirect(w.prev, w.curr, next))
        find(set, key);
    RETIRE(w.curr);
}

static cset_outcome try_delete(list *set, window w, cset_key key) {
    node *next = successor(w.curr);
    if (is_marked(next) || !CAS_EXPLICIT(w.curr->next, next, TAGGED(next, MARK), relaxed, relaxed))
        return RESTART;
    unlink_marked(set, w, next, key);
    return DONE;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "harris-ra",
              .summary = "Harris's list, with release and acquire on its links",
              .paper = "Harris, A Pragmatic Implementation of Non-blocking Linked-Lists",
              .memory_model = "c11");
