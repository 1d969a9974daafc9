/* Broken on purpose: a lock that tests, and then sets, in two steps.
 *
 * Two threads can both see it free before either has taken it.
 */
#define REPLACE_try_take
#include "lock/ttas.c"

static bool try_take(mutex *lock) {
    WRITE(lock->taken, true); /* the flaw */
    return true;
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "ttas-no-swap",
               .summary = "ttas, taking the lock with a plain store",
               .flaw = "two threads see it free, and both enter");
