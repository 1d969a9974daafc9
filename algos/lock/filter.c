/* The filter lock: Peterson's for n threads, as n - 1 levels that each hold one thread back.
 *
 * Peterson, "Myths About the Mutual Exclusion Problem", as in Herlihy and Shavit, "The Art of
 * Multiprocessor Programming".
 *
 * The last to come to a level is its victim, and waits while any other thread is as high. So at
 * most n - k threads are past level k. None starves, but one can be overtaken any number of times.
 * An acquire takes effect at the read that ends its last wait, and a release at its store.
 */
#include "cset.h"

enum { THREADS = 4 };

typedef struct {
    SHARED(int) level[THREADS];  /* of each thread; 0 if it does not want the lock */
    SHARED(int) victim[THREADS]; /* of each level from 1 */
} mutex;
DESCRIBE(mutex, level, victim);

static mutex *create(void) {
    return NEW(mutex);
}

REPLACEABLE(bool, is_rival, (int its_level, int level)) {
    return its_level >= level;
}

static bool has_rival(mutex *lock, int me, int level) {
    for (int other = 0; other < THREADS; other++)
        if (other != me && is_rival(READ(lock->level[other]), level))
            return true;
    return false;
}

static void acquire(mutex *lock) {
    int me = THREAD_ID();
    for (int level = 1; level < THREADS; level++) {
        WRITE(lock->level[me], level);
        WRITE(lock->victim[level], me);
        LOOP() {
            if (READ(lock->victim[level]) != me || !has_rival(lock, me, level))
                break;
            WAIT();
        }
    }
}

static void release(mutex *lock) {
    int me = THREAD_ID();
    WRITE(lock->level[me], 0);
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "filter", .max_threads = THREADS,
               .summary = "peterson for more threads: each level holds one back",
               .paper = "Peterson, Myths About the Mutual Exclusion Problem");
