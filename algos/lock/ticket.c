/* The ticket lock: draw a number, and wait until it is served.
 *
 * Mellor-Crummey and Scott, "Algorithms for Scalable Synchronization on Shared-Memory
 * Multiprocessors", Algorithm 2.
 *
 * Threads enter in the order in which they drew, so none starves. An acquire takes effect when it
 * reads its own number, and a release at its store. Only the holder writes `serving`.
 */
#include "cset.h"

typedef struct {
    SHARED(int64_t) next_ticket;
    SHARED(int64_t) serving;
} mutex;
DESCRIBE(mutex, next_ticket, serving);

static mutex *create(void) {
    return NEW(mutex);
}

REPLACEABLE(int64_t, draw, (mutex *lock)) {
    return FETCH_ADD(lock->next_ticket, 1);
}

static void acquire(mutex *lock) {
    int64_t ticket = draw(lock);
    LOOP() {
        if (READ(lock->serving) == ticket) /* takes effect here */
            return;
        WAIT();
    }
}

static void release(mutex *lock) {
    WRITE(lock->serving, READ(lock->serving) + 1);
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "ticket",
               .summary = "a fair lock: draw a number, and wait for it",
               .paper = "Mellor-Crummey and Scott, Algorithms for Scalable Synchronization on "
                        "Shared-Memory Multiprocessors");
