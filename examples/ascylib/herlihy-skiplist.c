/* herlihy-skiplist with the walk that ASCYLIB gives its updates: it starts again whenever a
 * predecessor is marked. That is a back-step, and it goes on until the node is unlinked, so this
 * one breaks SP2 and SP3. */
#define REPLACE_locate_for_update
#include "skiplist/herlihy-skiplist.c"

static bool try_locate(skiplist *set, cset_key key, path *p) {
    window w = {.prev = READ(set->head)};
    p->found_on = NOT_FOUND;
    for (int level = TOP_LEVEL; level >= 0; level--) {
        w = locate_on(level, w.prev, key);
        if (READ(w.prev->marked))
            return false;
        note_window(p, level, w);
    }
    return true;
}

static void locate_for_update(skiplist *set, cset_key key, path *p) {
    LOOP() {
        if (try_locate(set, key, p))
            return;
    }
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "herlihy-ascylib",
              .structure = CSET_SKIPLIST,
              .summary = "herlihy-skiplist, whose parse starts again at a marked predecessor");
