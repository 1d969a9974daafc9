/* Broken on purpose: the striped hash set, reading the table before it has the lock.
 *
 * While it waits the set grows, and it goes on to use a table that has been emptied.
 */
#define REPLACE_lock_stripe
#include "hash/striped-hash.c"

static table *lock_stripe(hash_set *set, cset_key key) {
    table *in = READ(set->current); /* the flaw */
    LOCK(set->locks[(uint64_t)key % STRIPES]);
    return in;
}

SET_ALGORITHM(hash_set, create, insert_key, delete_key, search_key,
              .name = "striped-hash-stale-table", .structure = CSET_OBJECT,
              .summary = "striped-hash, reading the table before locking",
              .flaw = "an operation that waited for a resize misses its key");
