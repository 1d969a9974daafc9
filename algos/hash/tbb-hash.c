/* A reader-writer lock in each bucket: look as a reader, and become the writer only to change it.
 *
 * After concurrent_hash_map in Intel's Threading Building Blocks, without its element locks and
 * its size, which a set does not need. tbb-hash-counted has the size.
 *
 * A bucket's lock guards its `head` and every `next` in its chain, for readers too. An operation
 * takes effect at any instant while it holds that lock for the last time.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    SHARED(node *) head;
    cset_shared_lock lock;
} bucket;
DESCRIBE(bucket, head, lock);

static bucket *new_bucket(void) {
    return NEW(bucket);
}

#include "hash/chained.h"
#include "hash/table.h"

/* Two readers that each waited to upgrade would deadlock. So a reader that is not alone lets go
 * and queues as a writer, and by then what it saw may have changed. */
static place become_writer(place seen, cset_key key) {
    if (TRY_UPGRADE(seen.home->lock))
        return seen;
    UNLOCK_SHARED(seen.home->lock);
    LOCK(seen.home->lock);
    return locate(seen.home, key);
}

static bool modify(place seen, cset_key key, bool inserting) {
    place p = become_writer(seen, key);
    bool succeeds = is_found(p) != inserting;
    if (succeeds && inserting)
        push_new(p.home, key);
    else if (succeeds)
        unlink_curr(p);
    UNLOCK(p.home->lock);
    return succeeds;
}

/* Keeps the lock, unless the update is bound to fail. */
static place parse(bucket *home, cset_key key, bool inserting) {
    LOCK_SHARED(home->lock);
    place p = locate(home, key);
    if (is_found(p) == inserting)
        UNLOCK_SHARED(home->lock);
    return p;
}

static bool update(table *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    place p = parse(bucket_for(set, key), key, inserting);
    END_PARSE();
    if (is_found(p) == inserting)
        return false;

    BEGIN_MODIFY();
    bool succeeds = modify(p, key, inserting);
    END_MODIFY(succeeds ? DONE : FAILED);
    return succeeds;
}

static bool insert_key(table *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(table *set, cset_key key) {
    return update(set, key, false);
}

static bool bucket_holds(bucket *home, cset_key key) {
    LOCK_SHARED(home->lock);
    bool found = is_found(locate(home, key));
    UNLOCK_SHARED(home->lock);
    return found;
}

static bool search_key(table *set, cset_key key) {
    return bucket_holds(bucket_for(set, key), key);
}

SET_ALGORITHM(table, create_table, insert_key, delete_key, search_key, .name = "tbb-hash",
              .structure = CSET_HASH, .summary = "a reader-writer lock in each bucket",
              .paper = "Intel, Threading Building Blocks, concurrent_hash_map");
