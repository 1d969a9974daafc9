/* The sequential hash table: a chain in each bucket, with no synchronization at all.
 *
 * It is the baseline that the ten properties compare a hash table with: one walk along one chain,
 * then one store, to the bucket's head or to the victim's predecessor.
 *
 * Nothing guards anything. Run alone, an update takes effect at its store; two that overlap in one
 * bucket can overwrite each other's.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    SHARED(node *) head;
} bucket;
DESCRIBE(bucket, head);

static bucket *new_bucket(void) {
    return NEW(bucket);
}

#include "hash/chained.h"
#include "hash/table.h"

static bool update(table *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    place p = locate(bucket_for(set, key), key);
    END_PARSE();
    if (is_found(p) == inserting)
        return false;

    BEGIN_MODIFY();
    if (inserting)
        push_new(p.home, key);
    else
        unlink_curr(p);
    END_MODIFY(DONE);
    return true;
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

SET_ALGORITHM(table, create_table, insert_key, delete_key, search_key, .name = "seq-hash",
              .structure = CSET_HASH,
              .summary = "the sequential hash table, with no synchronization",
              .flaw = "two updates in one bucket overwrite each other's store");
