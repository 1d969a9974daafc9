/* The global-lock list, with a search that takes no lock.
 *
 * Antoniadis et al., "Sequential Proximity", GL-SP1 of section 7.1.
 *
 * The list's lock now guards only the writing of `next`, so an update takes effect exactly at its
 * store. An unlinked node's `next` never changes again, so each link that a search follows was in
 * the list at some instant of its walk. It takes effect at such an instant for the last one.
 */
#include "list/glock.c"

static bool search_without_lock(list *set, cset_key key) {
    return locate(set, key).found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_without_lock,
              .name = "glock-free-search", .summary = "one lock for updates, none for searches",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)");
