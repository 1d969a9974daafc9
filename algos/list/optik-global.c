/* One OPTIK lock for the list: a single CAS takes the lock and validates the walk.
 *
 * Guerraoui and Trigonakis, "Optimistic Concurrency with OPTIK", the global-lock list.
 *
 * It is glock-version, except that an update never queues for a lock only to find that it must
 * restart. The list's lock guards the writing of every `next`. An update takes effect at its
 * store; a search or a failed update at an instant when the last link it read was in the list.
 */
#define REPLACE_lock_if_unchanged
#include "list/glock-version.c"

static bool lock_if_unchanged(list *set, cset_version version) {
    return TRYLOCK_AT(set->lock, version);
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "optik-global",
              .summary = "one version lock, taken and validated in one step",
              .paper = "Guerraoui and Trigonakis, Optimistic Concurrency with OPTIK");
