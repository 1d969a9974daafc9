/* An OPTIK lock in each bucket: walk without it, then take it only if the bucket is unchanged.
 *
 * Guerraoui and Trigonakis, "Optimistic Concurrency with OPTIK", the hash table of global-lock
 * lists. Chains are short, so validating a whole one costs few restarts.
 *
 * A bucket's lock guards the writing of its `head` and of every `next` in its chain. An update
 * takes effect at its store. A search or a failed update does at an instant of its walk when the
 * key was in the chain, or was not.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    SHARED(node *) head;
    cset_version_lock lock;
} bucket;
DESCRIBE(bucket, head, lock);

static bucket *new_bucket(void) {
    return NEW(bucket);
}

#include "hash/chained.h"
#include "hash/table.h"

static cset_outcome modify(place p, cset_version version, cset_key key) {
    if (!TRYLOCK_AT(p.home->lock, version))
        return RESTART;
    if (is_found(p))
        unlink_curr(p); /* a delete takes effect here */
    else
        push_new(p.home, key); /* and an insert here */
    UNLOCK(p.home->lock);
    return DONE;
}

static bool update(table *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        bucket *home = bucket_for(set, key);
        cset_version version = VERSION(home->lock);
        place p = locate(home, key);
        END_PARSE();
        if (is_found(p) == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = modify(p, version, key);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
    }
}

static bool insert_key(table *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(table *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(table *set, cset_key key) {
    return is_found(locate(bucket_for(set, key), key));
}

SET_ALGORITHM(table, create_table, insert_key, delete_key, search_key, .name = "optik-hash",
              .structure = CSET_HASH, .summary = "a version lock in each bucket",
              .paper = "Guerraoui and Trigonakis, Optimistic Concurrency with OPTIK");
