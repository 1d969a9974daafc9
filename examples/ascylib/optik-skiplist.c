/* optik-skiplist with the walk that ASCYLIB gives its updates: it starts again whenever a
 * predecessor is sealed. That is a back-step, and it goes on until the node is unlinked, so this
 * one breaks SP2 and SP3. */
#define REPLACE_parse
#include "skiplist/optik-skiplist.c"

static bool try_locate(skiplist *set, cset_key key, versioned_path *p) {
    window w = {.prev = READ(set->head)};
    cset_version version = VERSION(w.prev->lock);
    p->nodes.found_on = NOT_FOUND;
    for (int level = TOP_LEVEL; level >= 0; level--) {
        w = locate_with_version(level, w.prev, key, &version);
        if (version == CSET_SEALED)
            return false;
        note_window(&p->nodes, level, w);
        p->of_prev[level] = version;
    }
    return true;
}

static bool parse(skiplist *set, cset_key key, versioned_path *p) {
    LOOP() {
        if (try_locate(set, key, p))
            break;
    }
    node *found = found_node(&p->nodes);
    p->of_found = found ? VERSION(found->lock) : CSET_SEALED;
    return p->of_found != CSET_SEALED;
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "optik-ascylib",
              .structure = CSET_SKIPLIST,
              .summary = "optik-skiplist, whose parse starts again at a sealed predecessor");
