/* Broken on purpose: harris-ra, following links that it has read relaxed.
 *
 * The insert's release does nothing for a thread that does not acquire. Most
 * processors would order the two reads anyway, since one gives the other's
 * address, but C11 does not promise that.
 */
#define REPLACE_successor
#include "list/harris-ra.c"

static node *successor(node *of) {
    return READ_EXPLICIT(of->next, relaxed); /* the flaw */
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "harris-relaxed-walk",
              .summary = "harris-ra, walking without an acquire",
              .flaw = "under c11, a walk meets a node that is not filled in",
              .memory_model = "c11");
