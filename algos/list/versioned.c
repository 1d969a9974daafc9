/* The versioned list: validate first, and lock only if nothing has changed since.
 *
 * Gramoli, Kuznetsov, Ravi and Shang, "A Concurrency-Optimal List-Based Set".
 *
 * A node's lock guards the writing of its `next` and its `deleted`. The walk reads no versions.
 * Validation reads one, rereads the link and moves on if it must, so an update that loses a race
 * goes back to the head only if its predecessor was deleted.
 *
 * An insert takes effect when it links its node, a delete when it sets `deleted`. An operation that
 * finds its key does as it reads that flag; any other at some instant when the key was absent.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
    SHARED(bool) deleted;
    cset_version_lock lock;
} node;
DESCRIBE(node, key, next, deleted, lock);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

static bool is_present(window w) {
    return w.found && !READ(w.curr->deleted);
}

static void insert_locked(window w, cset_key key) {
    WRITE(w.prev->next, new_node(key, w.curr)); /* takes effect here */
    UNLOCK(w.prev->lock);
}

static void delete_locked(window w) {
    LOCK(w.curr->lock);
    WRITE(w.curr->deleted, true); /* takes effect here */
    WRITE(w.prev->next, READ(w.curr->next));
    UNLOCK(w.curr->lock);
    UNLOCK(w.prev->lock);
    RETIRE(w.curr);
}

/* A failed try-lock repeats only the validation. */
static cset_outcome validate_and_modify(node *prev, cset_key key, bool inserting) {
    LOOP(prev) {
        cset_version version = VERSION(prev->lock);
        if (READ(prev->deleted))
            return RESTART;
        node *curr = READ(prev->next);
        cset_key seen = READ(curr->key);
        window w = {prev, curr, seen == key};
        if (seen < key) {
            prev = curr;
        } else if (is_present(w) == inserting) {
            return FAILED;
        } else if (TRYLOCK_AT(prev->lock, version)) {
            if (inserting)
                insert_locked(w, key);
            else
                delete_locked(w);
            return DONE;
        }
    }
}

static bool update(list *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        window w = locate(set, key);
        bool doomed = is_present(w) == inserting;
        END_PARSE();
        if (doomed)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = validate_and_modify(w.prev, key, inserting);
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
    return is_present(locate(set, key));
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "versioned",
              .summary = "validates first, then try-locks at the version it saw",
              .paper = "Gramoli et al., A Concurrency-Optimal List-Based Set");
