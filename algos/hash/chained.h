/* What the chained hash tables share: the walk along a chain, and the sequential code's two stores.
 *
 * Include it after defining `node`, with a `key` and a `next`, and `bucket`, with a `head`. A chain
 * is in no order and ends in NULL. */
#ifndef HASH_CHAINED_H
#define HASH_CHAINED_H

/* curr is NULL if the key is absent, and prev if curr is first in its chain. */
typedef struct {
    bucket *home;
    node *prev, *curr;
} place;

static inline place locate(bucket *home, cset_key key) {
    node *prev = NULL, *curr = READ(home->head);
    LOOP(prev, curr) {
        if (!curr || READ(curr->key) == key)
            return (place){home, prev, curr};
        prev = curr;
        curr = READ(curr->next);
    }
}

static inline bool is_found(place p) {
    return p.curr != NULL;
}

static inline void push_new(bucket *home, cset_key key) {
    node *fresh = NEW_KEYED(node, key);
    INIT(fresh->next, READ(home->head));
    WRITE(home->head, fresh);
}

/* The victim keeps its `next`, for any walk that is standing on it. */
static inline void unlink_curr(place p) {
    node *next = READ(p.curr->next);
    if (p.prev)
        WRITE(p.prev->next, next);
    else
        WRITE(p.home->head, next);
    RETIRE(p.curr);
}

#endif
