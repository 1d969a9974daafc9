/* What every sorted list shares: two sentinels, the walk, and the sequential code's two stores.
 *
 * Include it after defining `node`, with a `key` and a `next`, and `list`, with a `head`. */
#ifndef LIST_SORTED_H
#define LIST_SORTED_H

/* Where a key belongs: prev's key is smaller, and curr's is not. */
typedef struct {
    node *prev, *curr;
    bool found;
} window;

static inline node *new_node(cset_key key, node *next) {
    node *fresh = NEW_KEYED(node, key);
    INIT(fresh->next, next);
    return fresh;
}

static inline list *create(void) {
    list *set = NEW(list);
    node *tail = new_node(CSET_PLUS_INFINITY, NULL);
    INIT(set->head, new_node(CSET_MINUS_INFINITY, tail));
    return set;
}

REPLACEABLE(inline window, locate_from, (node *prev, cset_key key)) {
    LOOP(prev) {
        node *curr = READ(prev->next);
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return (window){prev, curr, seen == key};
        prev = curr;
    }
}

static inline window locate(list *set, cset_key key) {
    return locate_from(READ(set->head), key);
}

static inline void link_new(window w, cset_key key) {
    WRITE(w.prev->next, new_node(key, w.curr));
}

static inline void unlink_curr(window w) {
    WRITE(w.prev->next, READ(w.curr->next));
}

#endif
