/* Lock striping: a few locks share out the buckets, and a search takes none.
 *
 * Lea, ConcurrentHashMap in util.concurrent 1.3.4, but unlinking in place, as later Java does.
 *
 * A segment's lock guards its `count`, and the writing of `head` and `next` in all its buckets. An
 * update locks before it looks, so it takes effect at its store or, if it fails, while it holds the
 * lock. A search takes effect at an instant when the key was in the chain, or was not: a new node
 * goes to the front, so a walk misses only what was inserted after it began.
 */
#include "cset.h"

/* Java has 16. The simulator's few buckets still share. */
enum { SEGMENTS = CSET_BUCKETS < 32 ? CSET_BUCKETS / 2 : 16 };

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    SHARED(node *) head;
} bucket;
DESCRIBE(bucket, head);

typedef struct {
    cset_lock lock;
    SHARED(int) count;
} segment;
DESCRIBE(segment, lock, count);

typedef struct {
    FIXED(bucket *) buckets[CSET_BUCKETS];
    FIXED(segment *) segments[SEGMENTS];
} table;
DESCRIBE(table, buckets, segments);

#include "hash/chained.h"

static table *create(void) {
    table *set = NEW(table);
    for (int i = 0; i < CSET_BUCKETS; i++)
        INIT(set->buckets[i], NEW(bucket));
    for (int i = 0; i < SEGMENTS; i++)
        INIT(set->segments[i], NEW(segment));
    return set;
}

static bool modify(segment *guard, bucket *home, cset_key key, bool inserting) {
    LOCK(guard->lock);
    place p = locate(home, key);
    bool succeeds = is_found(p) != inserting;
    if (succeeds) {
        if (inserting)
            push_new(home, key);
        else
            unlink_curr(p);
        WRITE(guard->count, READ(guard->count) + (inserting ? 1 : -1));
    }
    UNLOCK(guard->lock);
    return succeeds;
}

static bool update(table *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    bucket *home = READ(set->buckets[BUCKET_OF(key)]);
    segment *guard = READ(set->segments[BUCKET_OF(key) % SEGMENTS]);
    END_PARSE();

    BEGIN_MODIFY();
    bool succeeds = modify(guard, home, key, inserting);
    END_MODIFY(succeeds ? DONE : FAILED);
    return succeeds;
}

static bool insert_key(table *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(table *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(table *set, cset_key key) {
    return is_found(locate(READ(set->buckets[BUCKET_OF(key)]), key));
}

SET_ALGORITHM(table, create, insert_key, delete_key, search_key, .name = "java-hash",
              .structure = CSET_HASH, .summary = "a lock and a count for each group of buckets",
              .paper = "Lea, ConcurrentHashMap in util.concurrent 1.3.4");
