/* The cache-line hash table: keys sit in the bucket itself, so most operations touch one line.
 *
 * David, Guerraoui and Trigonakis, "Asynchronized Concurrency", the lock-based CLHT.
 *
 * The lock of a chain's first bucket guards the writing of every slot and `overflow` in the chain.
 * An insert takes effect when it stores its key or links an overflow bucket, a delete when it
 * empties the key. An operation that finds its key does as it reads it; one that does not, at some
 * instant of its scan when the key was absent.
 *
 * A set has no values, so each key is its own. The paper's empty key is 0, which we need as a key.
 */
#include "cset.h"

enum { SLOTS = 3 };
#define EMPTY CSET_MINUS_INFINITY

typedef struct bucket {
    cset_lock lock;
    SHARED(cset_key) keys[SLOTS];
    SHARED(cset_key) values[SLOTS];
    SHARED(struct bucket *) overflow;
} bucket;
DESCRIBE(bucket, lock, keys, values, overflow);

static bucket *new_bucket(void) {
    bucket *fresh = NEW(bucket);
    for (int i = 0; i < SLOTS; i++)
        INIT(fresh->keys[i], EMPTY);
    return fresh;
}

#include "hash/table.h"

/* If the value is the same before and after the key is read, the two belong together. */
static bool chain_holds(bucket *line, cset_key key) {
    LOOP(line) {
        for (int i = 0; i < SLOTS; i++) {
            cset_key value = READ(line->values[i]);
            if (READ(line->keys[i]) == key)
                return READ(line->values[i]) == value;
        }
        line = READ(line->overflow);
        if (!line)
            return false;
    }
}

/* A slot, or else SLOTS and the chain's last bucket. */
typedef struct {
    bucket *line;
    int index;
} slot;

/* With the chain locked: the key's slot, and the first empty one before it. */
static slot rescan(bucket *line, cset_key key, slot *empty) {
    for (;;) {
        for (int i = 0; i < SLOTS; i++) {
            cset_key seen = READ(line->keys[i]);
            if (seen == key)
                return (slot){line, i};
            if (seen == EMPTY && !empty->line)
                *empty = (slot){line, i};
        }
        bucket *next = READ(line->overflow);
        if (!next)
            return (slot){line, SLOTS};
        line = next;
    }
}

static void fill(slot empty, bucket *last, cset_key key) {
    if (empty.line) {
        WRITE(empty.line->values[empty.index], key);
        WRITE(empty.line->keys[empty.index], key); /* takes effect here */
        return;
    }
    bucket *fresh = new_bucket();
    INIT(fresh->values[0], key);
    INIT(fresh->keys[0], key);
    WRITE(last->overflow, fresh); /* or here */
}

static bool modify(bucket *first, cset_key key, bool inserting) {
    LOCK(first->lock);
    slot empty = {NULL, SLOTS};
    slot at = rescan(first, key, &empty);
    bool succeeds = (at.index < SLOTS) != inserting;
    if (succeeds && inserting)
        fill(empty, at.line, key);
    else if (succeeds)
        WRITE(at.line->keys[at.index], EMPTY); /* takes effect here */
    UNLOCK(first->lock);
    return succeeds;
}

static bool update(table *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    bucket *first = bucket_for(set, key);
    bool found = chain_holds(first, key);
    END_PARSE();
    if (found == inserting)
        return false;

    BEGIN_MODIFY();
    bool succeeds = modify(first, key, inserting);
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
    return chain_holds(bucket_for(set, key), key);
}

SET_ALGORITHM(table, create_table, insert_key, delete_key, search_key, .name = "clht",
              .structure = CSET_HASH, .summary = "keys in the bucket itself, one cache line each",
              .paper = "David, Guerraoui and Trigonakis, Asynchronized Concurrency",
              .shape = "{\"key_slots\": \"keys\", \"value_slots\": \"values\"}");
