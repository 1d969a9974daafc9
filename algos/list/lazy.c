/* The lazy list: walk without locks, then lock and check that the place is still there.
 *
 * Heller et al., "A Lazy Concurrent List-Based Set Algorithm", with one lock to insert.
 *
 * A node's lock guards its `next` and its `marked`. A delete marks its victim before it unlinks
 * it, so an unmarked node is in the list, and validation needs no second walk.
 *
 * An insert takes effect when it links its node, a delete when it marks. An update that fails
 * does so under the lock, which is what breaks SP6. A search that finds an unmarked node takes
 * effect as it reads the mark; any other at some instant of its walk when the key was absent.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
    SHARED(bool) marked;
    cset_lock lock;
} node;
DESCRIBE(node, key, next, marked, lock);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

REPLACEABLE(bool, validate, (window w)) {
    return !READ(w.prev->marked) && !READ(w.curr->marked) && READ(w.prev->next) == w.curr;
}

REPLACEABLE(cset_outcome, try_insert, (window w, cset_key key)) {
    LOCK(w.prev->lock);
    cset_outcome outcome = !validate(w) ? RESTART : w.found ? FAILED : DONE;
    if (outcome == DONE)
        WRITE(w.prev->next, new_node(key, w.curr)); /* takes effect here */
    UNLOCK(w.prev->lock);
    return outcome;
}

REPLACEABLE(void, remove_curr, (window w)) {
    WRITE(w.curr->marked, true); /* takes effect here */
    WRITE(w.prev->next, READ(w.curr->next));
}

REPLACEABLE(cset_outcome, try_delete, (window w)) {
    LOCK(w.prev->lock);
    LOCK(w.curr->lock);
    cset_outcome outcome = !validate(w) ? RESTART : w.found ? DONE : FAILED;
    if (outcome == DONE)
        remove_curr(w);
    UNLOCK(w.curr->lock);
    UNLOCK(w.prev->lock);
    if (outcome == DONE)
        RETIRE(w.curr);
    return outcome;
}

/* Whether the parse is enough to fail. Here it never is: that is what lazy-sp changes. */
REPLACEABLE(bool, doomed, (window w, bool inserting)) {
    (void)w, (void)inserting;
    return false;
}

static bool update(list *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        window w = locate(set, key);
        bool fails = doomed(w, inserting);
        END_PARSE();
        if (fails)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = inserting ? try_insert(w, key) : try_delete(w);
        END_MODIFY(outcome);
        if (outcome != RESTART)
            return outcome == DONE;
    }
}

static bool insert_key(list *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    window w = locate(set, key);
    return w.found && !READ(w.curr->marked);
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy",
              .summary = "walks without locks, then locks, validates and marks",
              .paper = "Heller et al., A Lazy Concurrent List-Based Set Algorithm");
