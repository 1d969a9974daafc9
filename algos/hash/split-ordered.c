/* A split-ordered hash set: the keys never move between buckets; new buckets move in among the
 * keys.
 *
 * Shalev and Shavit, "Split-Ordered Lists: Lock-Free Extensible Hash Tables".
 *
 * All keys lie in one lock-free list, Michael's, sorted by their bits from the lowest up. So the
 * keys of a bucket are adjacent for every power of two, and a bucket is only a shortcut to a
 * sentinel in front of them. Growing is one CAS on `in_use`, and a bucket gets its sentinel when it
 * is first needed.
 *
 * An insert takes effect at the CAS that links its node, and a delete at the CAS that marks. A
 * search or a failed update does at the last read of a link in `find` that showed its answer.
 */
#include "cset.h"

enum { MOST_BUCKETS = 8 * CSET_BUCKETS, MARK = 1 };

typedef struct node {
    FIXED(cset_key) key; /* of a sentinel, its bucket */
    FIXED(bool) is_sentinel;
    SHARED(struct node *) next; /* tagged MARK once this node is deleted */
} node;
DESCRIBE(node, key, is_sentinel, next);

typedef struct {
    SHARED(node *) buckets[MOST_BUCKETS];
    SHARED(int64_t) in_use;
    SHARED(int64_t) count;
} table;
DESCRIBE(table, buckets, in_use, count);

typedef struct {
    node *prev, *curr;
    bool found;
} window;

static node *new_sentinel(cset_key bucket) {
    node *fresh = NEW(node);
    INIT(fresh->key, bucket);
    INIT(fresh->is_sentinel, true);
    return fresh;
}

static table *create(void) {
    table *set = NEW(table);
    INIT(set->buckets[0], new_sentinel(0));
    INIT(set->in_use, 1);
    return set;
}

/* Negative if the node comes first. The lowest bit that differs decides, and then a sentinel leads.
 */
static int compare(node *item, cset_key key, bool is_sentinel) {
    uint64_t own = (uint64_t)READ(item->key), differing = own ^ (uint64_t)key;
    if (differing)
        return own & differing & -differing ? 1 : -1;
    return is_sentinel - READ(item->is_sentinel);
}

static window find(node *start, cset_key key, bool is_sentinel) {
    node *prev = start, *curr = READ(start->next);
    LOOP(prev, curr) {
        node *next = curr ? READ(curr->next) : NULL;
        if (TAG_OF(next) != MARK) {
            int order = curr ? compare(curr, key, is_sentinel) : 1;
            if (order >= 0)
                return (window){prev, curr, order == 0};
            prev = curr;
        } else if (CAS(prev->next, curr, UNTAGGED(next))) {
            RETIRE(curr);
        } else {
            prev = start;
            next = READ(start->next);
        }
        curr = UNTAGGED(next);
    }
}

/* Returns the node that is then in the list: `fresh`, or an equal one that was there. */
static node *add(node *start, node *fresh, cset_key key, bool is_sentinel) {
    LOOP() {
        window w = find(start, key, is_sentinel);
        if (w.found)
            return w.curr;
        INIT(fresh->next, w.curr);
        if (CAS(w.prev->next, w.curr, fresh)) /* an insert takes effect here */
            return fresh;
    }
}

/* Of two threads that bring a sentinel, both must publish the one that got into the list. */
REPLACEABLE(node *, settle, (node *fresh, node *linked)) {
    if (linked != fresh)
        FREE(fresh);
    return linked;
}

/* A bucket splits off from its parent, whose number is its own without the highest bit. */
static node *sentinel_of(table *set, cset_key bucket) {
    node *sentinel = READ(set->buckets[bucket]);
    if (sentinel)
        return sentinel;
    node *parent = sentinel_of(set, bucket ^ (cset_key)1 << (63 - __builtin_clzll(bucket)));
    node *fresh = new_sentinel(bucket);
    sentinel = settle(fresh, add(parent, fresh, bucket, true));
    WRITE(set->buckets[bucket], sentinel);
    return sentinel;
}

static node *start_for(table *set, cset_key key) {
    return sentinel_of(set, key & (READ(set->in_use) - 1));
}

static bool insert_key(table *set, cset_key key) {
    node *start = start_for(set, key);
    node *fresh = NEW_KEYED(node, key);
    if (add(start, fresh, key, false) != fresh) {
        FREE(fresh);
        return false;
    }
    int64_t in_use = READ(set->in_use);
    if (FETCH_ADD(set->count, 1) >= in_use && in_use < MOST_BUCKETS)
        CAS(set->in_use, in_use, 2 * in_use);
    return true;
}

static bool delete_key(table *set, cset_key key) {
    node *start = start_for(set, key);
    LOOP() {
        window w = find(start, key, false);
        if (!w.found)
            return false;
        node *next = UNTAGGED(READ(w.curr->next));
        if (CAS(w.curr->next, next, TAGGED(next, MARK))) /* takes effect here */
            break;
    }
    FETCH_ADD(set->count, -1);
    find(start, key, false); /* unlinks it */
    return true;
}

static bool search_key(table *set, cset_key key) {
    return find(start_for(set, key), key, false).found;
}

SET_ALGORITHM(table, create, insert_key, delete_key, search_key, .name = "split-ordered",
              .structure = CSET_OBJECT,
              .summary = "a lock-free hash set that grows without moving a key",
              .paper = "Shalev and Shavit, Split-Ordered Lists: Lock-Free Extensible Hash Tables");
