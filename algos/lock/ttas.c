/* The test-and-test-and-set lock: spin by reading, and swap only when the lock looks free.
 *
 * Rudolph and Segall, "Dynamic Decentralized Cache Schemes for MIMD Parallel Processors".
 *
 * A waiter reads its own cached copy, where a swap in every round would take the line from all the
 * others. An acquire takes effect at the swap that finds false, and a release at its store. Whoever
 * swaps first wins, so a thread can starve.
 */
#include "cset.h"

typedef struct {
    SHARED(bool) taken;
} mutex;
DESCRIBE(mutex, taken);

static mutex *create(void) {
    return NEW(mutex);
}

REPLACEABLE(bool, try_take, (mutex *lock)) {
    return !SWAP(lock->taken, true); /* takes effect here */
}

static void acquire(mutex *lock) {
    LOOP() {
        if (!READ(lock->taken) && try_take(lock))
            return;
        WAIT();
    }
}

static void release(mutex *lock) {
    WRITE(lock->taken, false);
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "ttas",
               .summary = "a spin lock that reads until it looks free, then swaps",
               .paper = "Rudolph and Segall, Dynamic Decentralized Cache Schemes for MIMD Parallel "
                        "Processors");
