/* A copy-on-write list in each bucket, so that an update copies and locks only its share.
 *
 * After Java's CopyOnWriteArrayList, as a bucket.
 *
 * A bucket's lock guards the writing of its `array`. An update takes effect when it stores that
 * pointer, a search or a failed update when it reads it.
 */
#include "list/cow-list.c"

typedef list bucket;

static bucket *new_bucket(void) {
    return create();
}

#include "hash/table.h"

static bool insert_hashed(table *set, cset_key key) {
    BEGIN_PARSE();
    return parse_and_modify(bucket_for(set, key), key, true);
}

static bool delete_hashed(table *set, cset_key key) {
    BEGIN_PARSE();
    return parse_and_modify(bucket_for(set, key), key, false);
}

static bool search_hashed(table *set, cset_key key) {
    return search_key(bucket_for(set, key), key);
}

SET_ALGORITHM(table, create_table, insert_hashed, delete_hashed, search_hashed, .name = "cow-hash",
              .structure = CSET_HASH, .summary = "a copy-on-write array in each bucket",
              .paper = "Oracle, java.util.concurrent.CopyOnWriteArrayList",
              .shape = "{\"key_slots\": \"keys\"}");
