/* The OPTIK list: note each node's version on the way, then lock it only if it is unchanged.
 *
 * Guerraoui and Trigonakis, "Optimistic Concurrency with OPTIK", the fine-grained list.
 *
 * A node's lock guards the writing of its `next`. The version is read before the link, so taking
 * the lock at that version proves the link current. A victim stays locked for good, which does the
 * work of a mark.
 *
 * An update takes effect at its store to the predecessor. A search or a failed update does at an
 * instant of its walk when the last link it read was in the list.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
    cset_version_lock lock;
} node;
DESCRIBE(node, key, next, lock);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

/* `version` is prev's, from before its link was read. */
static window locate_with_version(list *set, cset_key key, cset_version *version) {
    node *prev = READ(set->head);
    LOOP(prev) {
        *version = VERSION(prev->lock);
        node *curr = READ(prev->next);
        cset_key seen = READ(curr->key);
        if (seen >= key)
            return (window){prev, curr, seen == key};
        prev = curr;
    }
}

static cset_outcome try_insert(window w, cset_version version, cset_key key) {
    if (!TRYLOCK_AT(w.prev->lock, version))
        return RESTART;
    WRITE(w.prev->next, new_node(key, w.curr)); /* takes effect here */
    UNLOCK(w.prev->lock);
    return DONE;
}

static cset_outcome try_delete(window w, cset_version version) {
    cset_version of_victim = VERSION(w.curr->lock);
    node *next = READ(w.curr->next);
    if (!TRYLOCK_AT(w.prev->lock, version))
        return RESTART;
    if (!TRY_SEAL(w.curr->lock, of_victim)) {
        REVERT(w.prev->lock);
        return RESTART;
    }
    WRITE(w.prev->next, next); /* takes effect here */
    UNLOCK(w.prev->lock);
    RETIRE(w.curr);
    return DONE;
}

static bool update(list *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        cset_version version;
        window w = locate_with_version(set, key, &version);
        END_PARSE();
        if (w.found == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = inserting ? try_insert(w, version, key) : try_delete(w, version);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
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

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "optik",
              .summary = "a version lock in each node; a deleted node stays locked",
              .paper = "Guerraoui and Trigonakis, Optimistic Concurrency with OPTIK");
