/* Broken on purpose: the MCS lock, with a release that does not wait for its successor's link.
 *
 * A thread that has swapped itself in and not yet linked itself is never handed the lock.
 */
#define REPLACE_successor
#include "lock/mcs.c"

static node *successor(node *own) {
    return READ(own->next); /* the flaw: it may still be null */
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "mcs-hasty-release",
               .thread_state = LAYOUT_OF(node),
               .summary = "mcs, releasing without waiting for the link",
               .flaw = "a waiter is never woken");
