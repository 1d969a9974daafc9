/* tbb-hash with the size that Threading Building Blocks keeps: one counter for the whole table.
 *
 * The set never reads it. Yet every update that succeeds now writes the same word, whatever its
 * bucket, and an insert makes one store more than the sequential code.
 */
#include "hash/tbb-hash.c"

typedef struct {
    FIXED(bucket *) buckets[CSET_BUCKETS];
    SHARED(int) size;
} counted_table;
DESCRIBE(counted_table, buckets, size);

static counted_table *create_counted(void) {
    counted_table *set = NEW(counted_table);
    for (int i = 0; i < CSET_BUCKETS; i++)
        INIT(set->buckets[i], new_bucket());
    return set;
}

static bool update_counted(counted_table *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    place p = parse(READ(set->buckets[BUCKET_OF(key)]), key, inserting);
    END_PARSE();
    if (is_found(p) == inserting)
        return false;

    BEGIN_MODIFY();
    bool succeeds = modify(p, key, inserting);
    if (succeeds)
        FETCH_ADD(set->size, inserting ? 1 : -1);
    END_MODIFY(succeeds ? DONE : FAILED);
    return succeeds;
}

static bool insert_counted(counted_table *set, cset_key key) {
    return update_counted(set, key, true);
}

static bool delete_counted(counted_table *set, cset_key key) {
    return update_counted(set, key, false);
}

static bool search_counted(counted_table *set, cset_key key) {
    return bucket_holds(READ(set->buckets[BUCKET_OF(key)]), key);
}

SET_ALGORITHM(counted_table, create_counted, insert_counted, delete_counted, search_counted,
              .name = "tbb-hash-counted", .structure = CSET_HASH,
              .summary = "tbb-hash, with one counter for the size of the table",
              .paper = "Intel, Threading Building Blocks, concurrent_hash_map");
