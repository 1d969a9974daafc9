/* The lazy list, made sequentially proximal: an update that is bound to fail takes no lock.
 *
 * Antoniadis et al., "Sequential Proximity", Fig. 5.2.
 *
 * Locks and marks are the lazy list's. If both nodes are unmarked after the walk, both were in
 * the list when it read the link between them, and an update that fails takes effect at that read.
 * If either is marked, the update locks and validates as it does in the lazy list.
 */
#define REPLACE_doomed
#include "list/lazy.c"

static bool doomed(window w, bool inserting) {
    return w.found == inserting && !READ(w.curr->marked) && !READ(w.prev->marked);
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-sp",
              .summary = "the lazy list, failing without a lock",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)");
