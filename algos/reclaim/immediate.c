/* Freeing a node the moment it is retired, as sequential code does. It is here as a lesson: unless
 * locks keep every other thread away, one of them may be standing on the node. */
#include "cset.h"
#include "reclaim/scheme.h"

static cset_word serve(const cset_client *client, cset_request asked) {
    (void)client;
    if (asked.action == CSET_DO_RETIRE)
        asked.action = CSET_DO_FREE;
    return cset_pass(asked);
}

const cset_scheme cset_at_once = {.serve = serve};
