/* What the hash tables share: a fixed number of buckets. Nothing resizes.
 *
 * Include it after defining `bucket`, and `new_bucket` to make an empty one. */
#ifndef HASH_TABLE_H
#define HASH_TABLE_H

typedef struct {
    FIXED(bucket *) buckets[CSET_BUCKETS];
} table;
DESCRIBE(table, buckets);

static inline table *create_table(void) {
    table *set = NEW(table);
    for (int i = 0; i < CSET_BUCKETS; i++)
        INIT(set->buckets[i], new_bucket());
    return set;
}

static inline bucket *bucket_for(table *set, cset_key key) {
    return READ(set->buckets[BUCKET_OF(key)]);
}

#endif
