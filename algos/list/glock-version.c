/* One lock with a version: walk without it, then lock and check that nothing at all has changed.
 *
 * Antoniadis et al., "Sequential Proximity", Algorithm 1.8, repaired: the version counts releases
 * as well as acquisitions, so one that was read in the middle of an update never validates.
 *
 * The list's lock guards the writing of every `next`. An update takes effect at its store. A search
 * or a failed update does at an instant of its walk when the last link it read was in the list.
 * An update anywhere restarts all the others, which is what breaks SP7.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    FIXED(node *) head;
    cset_version_lock lock;
} list;
DESCRIBE(list, head, lock);

#include "list/sorted.h"

/* A holder that wrote nothing leaves the version as it found it. Otherwise two updates could go
 * on restarting each other for ever. */
REPLACEABLE(bool, lock_if_unchanged, (list *set, cset_version version)) {
    LOCK(set->lock);
    bool unchanged = VERSION(set->lock) == (version | 1); /* odd, since we hold it */
    if (!unchanged)
        REVERT(set->lock);
    return unchanged;
}

static cset_outcome modify(list *set, cset_version version, window w, cset_key key) {
    if (!lock_if_unchanged(set, version))
        return RESTART;
    if (w.found)
        unlink_curr(w); /* a delete takes effect here */
    else
        link_new(w, key); /* and an insert here */
    UNLOCK(set->lock);
    if (w.found)
        RETIRE(w.curr);
    return DONE;
}

static bool update(list *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        cset_version version = VERSION(set->lock);
        window w = locate(set, key);
        END_PARSE();
        if (w.found == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = modify(set, version, w, key);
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

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "glock-version",
              .summary = "walks without the one lock, then validates by its version",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)");
