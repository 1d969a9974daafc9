/* Broken on purpose: the CLH lock, with a thread that keeps its own node for next time.
 *
 * The node is still in the queue. Locked again, it holds up the successor, or the thread itself.
 */
#define REPLACE_recycle
#include "lock/clh.c"

static void recycle(place *me) {
    WRITE(me->ahead, NULL); /* the flaw: `own` stays */
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "clh-keeps-node",
               .thread_state = LAYOUT_OF(place), .summary = "clh, using the same node again",
               .flaw = "a second acquire waits for its own node");
