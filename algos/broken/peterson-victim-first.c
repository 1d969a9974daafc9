/* Broken on purpose: Peterson's lock, with its two stores in the other order.
 *
 * B gives way, and enters since A does not want the lock yet. A gave way earlier, so it enters too.
 */
#define REPLACE_announce
#include "lock/peterson.c"

static void announce(mutex *lock, int me) {
    WRITE(lock->victim, me); /* the flaw */
    WRITE(lock->wants[me], true);
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "peterson-victim-first",
               .max_threads = THREADS, .summary = "peterson, giving way before it raises its flag",
               .flaw = "both threads enter");
