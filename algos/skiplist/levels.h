/* What every skip list shares: two sentinels as tall as can be, and the walk down the levels.
 *
 * Include it after defining `node`, with a `key`, a `height` and `next[CSET_MAX_HEIGHT]`. */
#ifndef SKIPLIST_LEVELS_H
#define SKIPLIST_LEVELS_H

enum { TOP_LEVEL = CSET_MAX_HEIGHT - 1, NOT_FOUND = -1 };

typedef struct {
    FIXED(node *) head;
} skiplist;
DESCRIBE(skiplist, head);

/* Where a key belongs on one level: prev's key is smaller, and curr's is not. */
typedef struct {
    node *prev, *curr;
    bool found;
} window;

/* The same on every level. */
typedef struct {
    node *prev[CSET_MAX_HEIGHT], *curr[CSET_MAX_HEIGHT];
    int64_t found_on; /* the highest level where curr has the key, or NOT_FOUND */
} path;

static inline node *new_node(cset_key key, int height) {
    node *fresh = NEW_KEYED(node, key);
    INIT(fresh->height, height);
    return fresh;
}

static inline skiplist *create(void) {
    skiplist *set = NEW(skiplist);
    node *tail = new_node(CSET_PLUS_INFINITY, CSET_MAX_HEIGHT);
    node *head = new_node(CSET_MINUS_INFINITY, CSET_MAX_HEIGHT);
    for (int level = 0; level <= TOP_LEVEL; level++)
        INIT(head->next[level], tail);
    INIT(set->head, head);
    return set;
}

static inline window locate_on(int level, node *prev, cset_key key) {
    LOOP(prev) {
        node *curr = READ(prev->next[level]);
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return (window){prev, curr, seen == key};
        prev = curr;
    }
}

static inline void note_window(path *p, int level, window w) {
    p->prev[level] = w.prev;
    p->curr[level] = w.curr;
    if (w.found && p->found_on == NOT_FOUND)
        p->found_on = level;
}

static inline void locate(skiplist *set, cset_key key, path *p) {
    window w = {.prev = READ(set->head)};
    p->found_on = NOT_FOUND;
    for (int level = TOP_LEVEL; level >= 0; level--) {
        w = locate_on(level, w.prev, key);
        note_window(p, level, w);
    }
}

/* The node with the key, or NULL. */
static inline node *found_node(const path *p) {
    return p->found_on == NOT_FOUND ? NULL : p->curr[p->found_on];
}

/* The same without a path: it stops on the first level that has the key. */
static inline node *find_node(skiplist *set, cset_key key) {
    node *prev = READ(set->head);
    int level = TOP_LEVEL;
    LOOP(prev, level) {
        window w = locate_on(level, prev, key);
        if (w.found || level-- == 0)
            return w.found ? w.curr : NULL;
        prev = w.prev;
    }
}

/* One node is often the predecessor on several levels in a row, and is locked only once. */
static inline bool is_new_predecessor(const path *p, int level, int lowest) {
    return level == lowest || p->prev[level] != p->prev[level - 1];
}

#endif
