/* The value-based list: validate what a node holds, not which node it is.
 *
 * Aksenov et al., "Optimal Concurrency for List-Based Sets", Algorithms 2 and 3.
 *
 * A node's lock guards the writing of its `next` and its `deleted`. A delete that finds its key in
 * another node than it first saw, removed and inserted meanwhile, deletes that one and need not
 * restart. A restart goes on from the predecessor, if that is still in the list.
 *
 * Walks ignore `deleted`, so an update takes effect at its store to the predecessor. A search or
 * a failed update does at an instant of its walk when the last link it read was in the list.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
    SHARED(bool) deleted;
    cset_lock lock;
} node;
DESCRIBE(node, key, next, deleted, lock);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

/* The value-aware try-lock, in its two forms. Each keeps the lock only if it succeeds. */
static bool lock_next_at(node *owner, node *next) {
    LOCK(owner->lock);
    bool valid = !READ(owner->deleted) && READ(owner->next) == next;
    if (!valid)
        UNLOCK(owner->lock);
    return valid;
}

static bool lock_next_at_value(node *owner, cset_key key) {
    LOCK(owner->lock);
    bool valid = !READ(owner->deleted) && READ(READ(owner->next)->key) == key;
    if (!valid)
        UNLOCK(owner->lock);
    return valid;
}

static cset_outcome try_insert(window w, cset_key key) {
    node *fresh = new_node(key, w.curr);
    if (!lock_next_at(w.prev, w.curr)) {
        FREE(fresh);
        return RESTART;
    }
    WRITE(w.prev->next, fresh); /* takes effect here */
    UNLOCK(w.prev->lock);
    return DONE;
}

static cset_outcome try_delete(window w, cset_key key) {
    node *next = READ(w.curr->next);
    if (!lock_next_at_value(w.prev, key))
        return RESTART;
    node *victim = READ(w.prev->next);
    if (!lock_next_at(victim, next)) {
        UNLOCK(w.prev->lock);
        return RESTART;
    }
    WRITE(victim->deleted, true);
    WRITE(w.prev->next, next); /* takes effect here */
    UNLOCK(victim->lock);
    UNLOCK(w.prev->lock);
    RETIRE(victim);
    return DONE;
}

static bool update(list *set, cset_key key, bool inserting) {
    node *resume = NULL;
    LOOP(resume) {
        BEGIN_PARSE();
        window w = resume && !READ(resume->deleted) ? locate_from(resume, key) : locate(set, key);
        END_PARSE();
        if (w.found == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = inserting ? try_insert(w, key) : try_delete(w, key);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
        resume = w.prev;
    }
}

static bool insert_key(list *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    return locate(set, key).found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "vbl",
              .summary = "locks only to write, and validates by value",
              .paper = "Aksenov et al., Optimal Concurrency for List-Based Sets");
