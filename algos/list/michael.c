/* Michael's list: Harris's, but a walk never goes past a marked node, so three hazard pointers are
 * enough to free memory safely.
 *
 * Michael, "High Performance Dynamic Lock-Free Hash Tables and List-Based Sets".
 *
 * There are no locks, and updates that succeed take effect where Harris's do. A search or a failed
 * update does at the last read of a link in `find` that showed its answer. A walk unlinks marked
 * nodes one at a time, and whoever unlinks a node retires it.
 */
#define REPLACE_find
#define REPLACE_unlink_marked
#include "list/harris.c"

enum { NEXT_SLOT, CURR_SLOT, PREV_SLOT };

static bool try_unlink(node *prev, node *curr, node *next) {
    bool unlinked = CAS(prev->next, curr, next);
    if (unlinked)
        RETIRE(curr);
    return unlinked;
}

/* False as soon as prev no longer leads to curr, since what lies beyond may have been freed. */
static bool try_find(list *set, cset_key key, window *w) {
    node *prev = READ(set->head);
    node *curr = PROTECT(CURR_SLOT, prev->next);
    LOOP(prev, curr) {
        node *next = PROTECT(NEXT_SLOT, curr->next);
        cset_key seen = READ(curr->key);
        if (READ(prev->next) != curr)
            return false;
        if (is_marked(next)) {
            next = UNTAGGED(next);
            if (!try_unlink(prev, curr, next))
                return false;
        } else if (seen >= key) {
            *w = (window){prev, curr, seen == key};
            return true;
        } else {
            prev = curr;
            KEEP(PREV_SLOT, prev);
        }
        curr = next;
        KEEP(CURR_SLOT, curr);
    }
}

static window find(list *set, cset_key key) {
    LOOP() {
        window w;
        if (try_find(set, key, &w))
            return w;
    }
}

static void unlink_marked(list *set, window w, node *next, cset_key key) {
    if (!try_unlink(w.prev, w.curr, next))
        find(set, key);
}

SET_ALGORITHM(
    list, create, insert_key, delete_key, search_key, .name = "michael",
    .summary = "lock-free: unlinks marked nodes one at a time, for hazard pointers",
    .paper = "Michael, High Performance Dynamic Lock-Free Hash Tables and List-Based Sets",
    .protects = true);
