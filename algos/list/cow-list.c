/* Copy on write: the set is one array that never changes, and an update publishes a new one.
 *
 * After Java's CopyOnWriteArrayList, with addIfAbsent as its insert.
 *
 * The lock guards the writing of `array`. An update takes effect when it stores that pointer. A
 * search or a failed update does when it reads it, since what it then scans is immutable.
 */
#include "cset.h"

typedef struct {
    FIXED(int) length;
    FIXED(cset_key) keys[]; /* in no order */
} snapshot;
DESCRIBE_FLEXIBLE(snapshot, keys, length);

typedef struct {
    SHARED(snapshot *) array;
    cset_queue_lock lock;
} list;
DESCRIBE(list, array, lock);

static list *create(void) {
    list *set = NEW(list);
    INIT(set->array, NEW_FLEXIBLE(snapshot, 0));
    return set;
}

/* Copies as it looks for the key. If the update turns out to be doomed, the copy was in vain. */
static snapshot *updated_copy(snapshot *old, cset_key key, bool inserting) {
    int length = READ(old->length), copied = 0;
    snapshot *copy = NEW_FLEXIBLE(snapshot, length + inserting);
    for (int i = 0; i < length; i++) {
        cset_key seen = READ(old->keys[i]);
        if (seen != key)
            INIT(copy->keys[copied++], seen);
    }
    bool found = copied < length;
    if (found == inserting) {
        FREE(copy);
        return NULL;
    }
    if (inserting)
        INIT(copy->keys[copied++], key);
    INIT(copy->length, copied);
    return copy;
}

/* The caller has begun the parse. */
static bool parse_and_modify(list *set, cset_key key, bool inserting) {
    LOCK(set->lock);
    snapshot *old = READ(set->array);
    snapshot *copy = updated_copy(old, key, inserting);
    if (!copy)
        UNLOCK(set->lock);
    END_PARSE();
    if (!copy)
        return false;

    BEGIN_MODIFY();
    WRITE(set->array, copy); /* takes effect here */
    UNLOCK(set->lock);
    RETIRE(old);
    END_MODIFY(DONE);
    return true;
}

static bool insert_key(list *set, cset_key key) {
    BEGIN_PARSE();
    return parse_and_modify(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    BEGIN_PARSE();
    return parse_and_modify(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    snapshot *array = READ(set->array); /* takes effect here */
    int length = READ(array->length);
    for (int i = 0; i < length; i++)
        if (READ(array->keys[i]) == key)
            return true;
    return false;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "cow-list",
              .summary = "an immutable array, copied under one lock by every update",
              .paper = "Oracle, java.util.concurrent.CopyOnWriteArrayList",
              .shape = "{\"key_slots\": \"keys\"}");
