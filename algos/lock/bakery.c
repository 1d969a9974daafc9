/* The bakery lock: take a number above all that you see, and wait for everyone with a smaller one.
 *
 * Lamport, "A New Solution of Dijkstra's Concurrent Programming Problem".
 *
 * It needs only reads and writes, and each field has one writer. Two threads can take the same
 * number, and then the earlier thread goes first. `choosing` keeps a thread from being passed while
 * its number is not yet written. An acquire takes effect at its last read, a release at its store.
 */
#include "cset.h"

enum { THREADS = 4 };

typedef struct {
    SHARED(bool) choosing[THREADS];
    SHARED(int64_t) number[THREADS]; /* 0 if the thread does not want the lock */
} mutex;
DESCRIBE(mutex, choosing, number);

static mutex *create(void) {
    return NEW(mutex);
}

static int64_t take_number(mutex *lock, int me) {
    WRITE(lock->choosing[me], true);
    int64_t highest = 0;
    for (int other = 0; other < THREADS; other++) {
        int64_t seen = READ(lock->number[other]);
        highest = seen > highest ? seen : highest;
    }
    WRITE(lock->number[me], highest + 1);
    WRITE(lock->choosing[me], false);
    return highest + 1;
}

REPLACEABLE(void, let_choose, (mutex *lock, int other)) {
    LOOP() {
        if (!READ(lock->choosing[other]))
            return;
        WAIT();
    }
}

static void acquire(mutex *lock) {
    int me = THREAD_ID();
    int64_t mine = take_number(lock, me);
    for (int other = 0; other < THREADS; other++) {
        if (other == me)
            continue;
        let_choose(lock, other);
        LOOP() {
            int64_t theirs = READ(lock->number[other]);
            if (theirs == 0 || theirs > mine || (theirs == mine && other > me))
                break;
            WAIT();
        }
    }
}

static void release(mutex *lock) {
    int me = THREAD_ID();
    WRITE(lock->number[me], 0);
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "bakery", .max_threads = THREADS,
               .summary = "a first-come-first-served lock, from reads and writes alone",
               .paper = "Lamport, A New Solution of Dijkstra's Concurrent Programming Problem");
