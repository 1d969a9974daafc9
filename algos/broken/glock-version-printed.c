/* Broken on purpose: Algorithm 1.8 of Antoniadis et al., "Sequential Proximity", as printed.
 *
 * Its version counts only acquisitions. An update that reads the version while another holds the
 * lock walks a list that is about to change, and then validates, because nobody has locked since.
 */
#define REPLACE_lock_if_unchanged
#include "list/glock-version.c"

static cset_version acquisitions(cset_version version) {
    return (version + 1) / 2;
}

static bool lock_if_unchanged(list *set, cset_version version) {
    LOCK(set->lock);
    bool unchanged = acquisitions(VERSION(set->lock)) <= acquisitions(version) + 1; /* the flaw */
    if (!unchanged)
        REVERT(set->lock); /* as in glock-version, so that restarts come to an end */
    return unchanged;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "glock-version-printed",
              .summary = "glock-version, counting only acquisitions",
              .paper = "Antoniadis et al., Sequential Proximity (technical report)",
              .flaw = "a version read in the middle of an update still validates");
