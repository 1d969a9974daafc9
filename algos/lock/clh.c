/* The CLH lock: join a queue with one swap, and spin on the node of the thread ahead.
 *
 * Craig, "Building FIFO and Priority-Queuing Spin Locks from Atomic Swap"; also found by Landin and
 * Hagersten.
 *
 * Each waiter spins on a different node, and they enter in the order of their swaps. An acquire
 * takes effect when it sees the node ahead unlocked, and a release at its store. The successor may
 * still be watching that node, so its owner leaves it behind and takes the one ahead for next time.
 */
#include "cset.h"

typedef struct {
    SHARED(bool) locked; /* its thread holds the lock, or waits for it */
} node;
DESCRIBE(node, locked);

typedef struct {
    SHARED(node *) own;
    SHARED(node *) ahead;
} place;
DESCRIBE(place, own, ahead);

typedef struct {
    SHARED(node *) tail;
} mutex;
DESCRIBE(mutex, tail);

static mutex *create(void) {
    mutex *lock = NEW(mutex);
    INIT(lock->tail, NEW(node));
    return lock;
}

static void acquire(mutex *lock) {
    place *me = MINE(place);
    node *own = READ(me->own);
    if (!own) {
        own = NEW(node);
        WRITE(me->own, own);
    }
    WRITE(own->locked, true);
    node *ahead = SWAP(lock->tail, own);
    WRITE(me->ahead, ahead);
    LOOP() {
        if (!READ(ahead->locked)) /* takes effect here */
            return;
        WAIT();
    }
}

REPLACEABLE(void, recycle, (place *me)) {
    WRITE(me->own, SWAP(me->ahead, NULL));
}

static void release(mutex *lock) {
    (void)lock;
    place *me = MINE(place);
    node *own = READ(me->own);
    WRITE(own->locked, false); /* takes effect here */
    recycle(me);
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "clh", .thread_state = LAYOUT_OF(place),
               .summary = "a queue lock: each waiter spins on the node ahead",
               .paper = "Craig, Building FIFO and Priority-Queuing Spin Locks from Atomic Swap");
