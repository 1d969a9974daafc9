/* Broken on purpose: lazy-ra, linking a new node with a relaxed store.
 *
 * A walk can reach the node before it can see the node's key and link. Under sc
 * and tso that never happens, since stores arrive in order.
 */
#define REPLACE_publish
#include "list/lazy-ra.c"

static void publish(node *prev, node *fresh) {
    WRITE_EXPLICIT(prev->next, fresh, relaxed); /* the flaw */
}

SET_ALGORITHM(list, create, insert_key, delete_key, has_key, .name = "lazy-relaxed-link",
              .summary = "lazy-ra, linking a node without a release",
              .flaw = "under c11, a walk meets a node that is not filled in",
              .memory_model = "c11");
