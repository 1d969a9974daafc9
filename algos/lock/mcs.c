/* The MCS lock: join a queue with one swap, and spin on your own node until it is handed the lock.
 *
 * Mellor-Crummey and Scott, "Algorithms for Scalable Synchronization on Shared-Memory
 * Multiprocessors", Algorithm 5.
 *
 * Threads enter in the order of their swaps. An acquire takes effect at a swap that finds no queue,
 * or else when it sees its `waiting` cleared. A release does at the CAS that empties the queue, or
 * at the store that clears its successor's `waiting`.
 */
#include "cset.h"

typedef struct node {
    SHARED(bool) waiting;
    SHARED(struct node *) next;
} node;
DESCRIBE(node, waiting, next);

typedef struct {
    SHARED(node *) tail;
} mutex;
DESCRIBE(mutex, tail);

static mutex *create(void) {
    return NEW(mutex);
}

static void acquire(mutex *lock) {
    node *own = MINE(node);
    WRITE(own->next, NULL);
    node *ahead = SWAP(lock->tail, own);
    if (!ahead)
        return;
    WRITE(own->waiting, true);
    WRITE(ahead->next, own);
    LOOP() {
        if (!READ(own->waiting))
            return;
        WAIT();
    }
}

/* It has swapped itself in, but may not have linked itself yet. */
REPLACEABLE(node *, successor, (node *own)) {
    LOOP() {
        node *next = READ(own->next);
        if (next)
            return next;
        WAIT();
    }
}

static void release(mutex *lock) {
    node *own = MINE(node);
    if (!READ(own->next) && CAS(lock->tail, own, NULL))
        return;
    node *next = successor(own);
    if (next)
        WRITE(next->waiting, false);
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "mcs", .thread_state = LAYOUT_OF(node),
               .summary = "a queue lock: each waiter spins on its own node",
               .paper = "Mellor-Crummey and Scott, Algorithms for Scalable Synchronization on "
                        "Shared-Memory Multiprocessors");
