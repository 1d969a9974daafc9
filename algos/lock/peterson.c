/* Peterson's lock, for two threads: say that you want it, then let the other go first.
 *
 * Peterson, "Myths About the Mutual Exclusion Problem".
 *
 * It needs only reads and writes. If both want the lock, the one that wrote `victim` last waits, so
 * a thread that comes back for more lets the other in. An acquire takes effect at the read that
 * ends its wait, and a release at its store.
 */
#include "cset.h"

enum { THREADS = 2 };

typedef struct {
    SHARED(bool) wants[THREADS];
    SHARED(int) victim;
} mutex;
DESCRIBE(mutex, wants, victim);

static mutex *create(void) {
    return NEW(mutex);
}

REPLACEABLE(void, announce, (mutex *lock, int me)) {
    WRITE(lock->wants[me], true);
    WRITE(lock->victim, me);
}

static void acquire(mutex *lock) {
    int me = THREAD_ID();
    announce(lock, me);
    LOOP() {
        if (!READ(lock->wants[1 - me]) || READ(lock->victim) != me)
            return;
        WAIT();
    }
}

static void release(mutex *lock) {
    int me = THREAD_ID();
    WRITE(lock->wants[me], false);
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "peterson", .max_threads = THREADS,
               .summary = "a lock for two threads, from reads and writes alone",
               .paper = "Peterson, Myths About the Mutual Exclusion Problem");
