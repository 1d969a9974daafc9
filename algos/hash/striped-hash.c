/* A lock-striped hash set that grows: the buckets double, and the locks stay as they are.
 *
 * Herlihy and Shavit, "The Art of Multiprocessor Programming", StripedHashSet.
 *
 * The number of buckets is a multiple of the number of locks, so a key has the same lock in every
 * table. That lock guards its bucket, and any one lock keeps the table from being replaced, since
 * growing takes them all, in order. Every operation takes effect while it holds its lock.
 */
#include "cset.h"

enum { STRIPES = CSET_BUCKETS < 32 ? CSET_BUCKETS : 16, MOST_BUCKETS = 1 << 16 };

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    FIXED(int64_t) length;
    SHARED(node *) buckets[];
} table;
DESCRIBE_FLEXIBLE(table, buckets, length);

typedef struct {
    SHARED(table *) current;
    SHARED(int64_t) count;
    cset_lock locks[STRIPES];
} hash_set;
DESCRIBE(hash_set, current, count, locks);

static table *new_table(int64_t length) {
    table *fresh = NEW_FLEXIBLE(table, length);
    INIT(fresh->length, length);
    return fresh;
}

static hash_set *create(void) {
    hash_set *set = NEW(hash_set);
    INIT(set->current, new_table(STRIPES));
    return set;
}

static uint64_t bucket_of(table *in, cset_key key) {
    return (uint64_t)key % (uint64_t)READ(in->length);
}

static void push(table *onto, node *item, cset_key key) {
    uint64_t bucket = bucket_of(onto, key);
    WRITE(item->next, READ(onto->buckets[bucket]));
    WRITE(onto->buckets[bucket], item);
}

static void move_chain(node *item, table *onto) {
    LOOP(item) {
        if (!item)
            return;
        node *next = READ(item->next);
        push(onto, item, READ(item->key));
        item = next;
    }
}

/* Unless another thread has done so meanwhile. */
static void grow(hash_set *set, int64_t length) {
    for (int stripe = 0; stripe < STRIPES; stripe++)
        LOCK(set->locks[stripe]);
    table *old = READ(set->current);
    if (READ(old->length) == length) {
        table *larger = new_table(2 * length);
        for (int64_t bucket = 0; bucket < length; bucket++)
            move_chain(SWAP(old->buckets[bucket], NULL), larger);
        WRITE(set->current, larger);
        RETIRE(old);
    }
    for (int stripe = 0; stripe < STRIPES; stripe++)
        UNLOCK(set->locks[stripe]);
}

REPLACEABLE(table *, lock_stripe, (hash_set *set, cset_key key)) {
    LOCK(set->locks[(uint64_t)key % STRIPES]);
    return READ(set->current);
}

static void unlock_stripe(hash_set *set, cset_key key) {
    UNLOCK(set->locks[(uint64_t)key % STRIPES]);
}

/* curr is NULL if the key is absent, and prev if curr is first in its chain. */
typedef struct {
    node *prev, *curr;
} place;

static place locate(table *in, cset_key key) {
    uint64_t bucket = bucket_of(in, key);
    node *prev = NULL, *curr = READ(in->buckets[bucket]);
    LOOP(prev, curr) {
        if (!curr || READ(curr->key) == key)
            return (place){prev, curr};
        prev = curr;
        curr = READ(curr->next);
    }
}

static bool insert_key(hash_set *set, cset_key key) {
    table *in = lock_stripe(set, key);
    int64_t length = READ(in->length);
    bool absent = !locate(in, key).curr;
    if (absent)
        push(in, NEW_KEYED(node, key), key);
    bool crowded = absent && FETCH_ADD(set->count, 1) >= length;
    unlock_stripe(set, key);
    if (crowded && length < MOST_BUCKETS)
        grow(set, length);
    return absent;
}

static bool delete_key(hash_set *set, cset_key key) {
    table *in = lock_stripe(set, key);
    place p = locate(in, key);
    if (p.curr) {
        uint64_t bucket = bucket_of(in, key);
        node *next = READ(p.curr->next);
        if (p.prev)
            WRITE(p.prev->next, next);
        else
            WRITE(in->buckets[bucket], next);
        FETCH_ADD(set->count, -1);
        RETIRE(p.curr);
    }
    unlock_stripe(set, key);
    return p.curr != NULL;
}

static bool search_key(hash_set *set, cset_key key) {
    bool found = locate(lock_stripe(set, key), key).curr != NULL;
    unlock_stripe(set, key);
    return found;
}

SET_ALGORITHM(hash_set, create, insert_key, delete_key, search_key, .name = "striped-hash",
              .structure = CSET_OBJECT, .summary = "a hash set that doubles under all its locks",
              .paper = "Herlihy and Shavit, The Art of Multiprocessor Programming");
