/* The sequential hash table, in the parts that offences.h needs. */
#include "hash/seq-hash.c"

#define CREATE create_table
#define STRUCTURE CSET_HASH
typedef table set_type;
typedef place spot;

static bool parse(table *set, cset_key key, place *at) {
    *at = locate(bucket_for(set, key), key);
    return is_found(*at);
}

static void change(place *at, cset_key key, bool inserting) {
    if (inserting)
        push_new(at->home, key);
    else
        unlink_curr(*at);
}

#define link_near(at) (&(at)->home->head)
#define link_far(set, key) (&bucket_for(set, (key) + 1)->head)

#include "offences.h"
