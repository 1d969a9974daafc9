/* Harris's repair of `delete-ge`: that operation stays as it is, and insert changes.
 *
 * Harris, "A Pragmatic Implementation of Non-blocking Linked-Lists", section 7.
 *
 * An insert leaves its predecessor alone. Its one CAS marks the successor, and puts behind it the
 * new node and a copy of the successor. So while a node is unmarked, nothing has come in ahead of
 * it. A marked node is out of order then, which no walk minds.
 *
 * Every update that succeeds takes effect at the CAS that marks. Whoever unlinks a node retires it.
 */
#define REPLACE_find
#define REPLACE_try_insert
#define REPLACE_unlink_marked
#include "list/harris-delete-ge-naive.c"

static bool try_unlink(node *prev, node *first, node *end) {
    if (!CAS(prev->next, first, end))
        return false;
    LOOP(first) {
        node *next = UNTAGGED(READ(first->next));
        RETIRE(first);
        if (next == end)
            return true;
        first = next;
    }
}

static window find(list *set, cset_key key) {
    LOOP() {
        node *after_prev;
        window w = walk(set, key, &after_prev);
        bool adjacent = after_prev == w.curr || try_unlink(w.prev, after_prev, w.curr);
        if (adjacent && !is_marked(READ(w.curr->next)))
            return w;
    }
}

static void unlink_marked(list *set, window w, node *next, cset_key key) {
    if (!try_unlink(w.prev, w.curr, next))
        find(set, key);
}

static cset_outcome try_insert(window w, cset_key key) {
    node *next = READ(w.curr->next);
    if (is_marked(next))
        return RESTART;
    node *copy = new_node(READ(w.curr->key), next);
    node *fresh = new_node(key, copy);
    if (!CAS(w.curr->next, next, TAGGED(fresh, MARK))) { /* takes effect here */
        FREE(fresh);
        FREE(copy);
        return RESTART;
    }
    try_unlink(w.prev, w.curr, fresh);
    return DONE;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "harris-delete-ge",
              .operations = OPERATIONS({"delete-ge", delete_ge, .takes_key = true}),
              .summary = "Harris's list with delete-ge; an insert replaces its successor",
              .paper = "Harris, A Pragmatic Implementation of Non-blocking Linked-Lists");
