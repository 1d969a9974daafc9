/* Fine-grained locking: where the SP report arrives by mending the global lock step by step.
 *
 * Antoniadis et al., "Sequential Proximity", Algorithm 1.9, repaired: its parse does not count a
 * marked node as found.
 *
 * Locks and marks are the lazy list's, and updates that succeed take effect where they do there.
 * One that fails takes no lock: it is a search, and takes effect as a search does.
 */
#define REPLACE_validate
#define REPLACE_doomed
#include "list/lazy.c"

/* Whoever marks curr holds prev's lock until curr is unlinked, so its mark need not be read. */
static bool validate(window w) {
    return !READ(w.prev->marked) && READ(w.prev->next) == w.curr;
}

REPLACEABLE(bool, is_present, (window w)) {
    return w.found && !READ(w.curr->marked);
}

static bool doomed(window w, bool inserting) {
    return is_present(w) == inserting;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "fine",
              .summary = "a lock and a mark in each node; fails without locking",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)");
