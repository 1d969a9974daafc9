/* Pugh's skip list: each level is a Pugh list, and is updated on its own.
 *
 * Pugh, "Concurrent Maintenance of Skip Lists", with one lock a node where the paper has one a
 * link.
 *
 * A node's lock guards the writing of all its links. An update holds its own node's lock
 * throughout, so a delete cannot overtake the insert, and one predecessor's at a time. A link that
 * has been removed points backwards, which leads a stranded walk into the list again.
 *
 * Level 0 decides: an update takes effect at its store to the predecessor there. A search or a
 * failed update does at an instant when the last link it read was in the list.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    FIXED(int) height;
    SHARED(struct node *) next[CSET_MAX_HEIGHT];
    cset_lock lock;
} node;
DESCRIBE(node, key, height, next, lock);

#include "skiplist/levels.h"

/* Returns with prev locked, having moved on from `prev` if that is no longer the place. */
static window lock_predecessor(int level, node *prev, cset_key key) {
    LOOP(prev) {
        LOCK(prev->lock);
        node *curr = READ(prev->next[level]);
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return (window){prev, curr, seen == key};
        UNLOCK(prev->lock);
        prev = curr;
    }
}

static bool link_levels(const path *p, cset_key key) {
    window w = lock_predecessor(0, p->prev[0], key);
    if (w.found) {
        UNLOCK(w.prev->lock);
        return false;
    }
    int height = HEIGHT_OF(key);
    node *fresh = new_node(key, height);
    LOCK(fresh->lock);
    for (int level = 0; level < height; level++) {
        if (level > 0)
            w = lock_predecessor(level, p->prev[level], key);
        WRITE(fresh->next[level], w.curr);
        WRITE(w.prev->next[level], fresh); /* on level 0, takes effect here */
        UNLOCK(w.prev->lock);
    }
    UNLOCK(fresh->lock);
    return true;
}

/* The node with the key, locked, or NULL. One that points backwards is dead already. */
static node *lock_victim(node *prev, cset_key key) {
    LOOP(prev) {
        window w = locate_on(0, prev, key);
        if (!w.found)
            return NULL;
        LOCK(w.curr->lock);
        prev = READ(w.curr->next[0]);
        if (READ(prev->key) > key)
            return w.curr;
        UNLOCK(w.curr->lock);
    }
}

static bool unlink_levels(const path *p, cset_key key) {
    node *victim = lock_victim(p->prev[0], key);
    if (!victim)
        return false;
    for (int level = READ(victim->height) - 1; level >= 0; level--) {
        node *prev = lock_predecessor(level, p->prev[level], key).prev;
        WRITE(prev->next[level], READ(victim->next[level])); /* on level 0, takes effect here */
        WRITE(victim->next[level], prev);
        UNLOCK(prev->lock);
    }
    UNLOCK(victim->lock);
    RETIRE(victim);
    return true;
}

static bool update(skiplist *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    path p;
    locate(set, key, &p);
    END_PARSE();

    BEGIN_MODIFY();
    bool succeeds = inserting ? link_levels(&p, key) : unlink_levels(&p, key);
    END_MODIFY(succeeds ? DONE : FAILED);
    return succeeds;
}

static bool insert_key(skiplist *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(skiplist *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(skiplist *set, cset_key key) {
    return find_node(set, key) != NULL;
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "pugh-skiplist",
              .structure = CSET_SKIPLIST,
              .summary = "a Pugh list on each level, locked one predecessor at a time",
              .paper = "Pugh, Concurrent Maintenance of Skip Lists");
