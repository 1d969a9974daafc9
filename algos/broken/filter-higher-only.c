/* Broken on purpose: the filter lock, waiting only for threads at a higher level.
 *
 * Two threads that keep abreast pass every level together.
 */
#define REPLACE_is_rival
#include "lock/filter.c"

static bool is_rival(int its_level, int level) {
    return its_level > level; /* the flaw */
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "filter-higher-only",
               .max_threads = THREADS, .summary = "filter, ignoring threads at its own level",
               .flaw = "two threads climb side by side, and both enter");
