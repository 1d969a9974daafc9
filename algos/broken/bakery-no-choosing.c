/* Broken on purpose: the bakery lock, not waiting for a thread that is still choosing.
 *
 * B passes A, whose number is not yet written. A then writes the same number, and wins the tie.
 */
#define REPLACE_let_choose
#include "lock/bakery.c"

static void let_choose(mutex *lock, int other) {
    (void)lock, (void)other; /* the flaw */
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "bakery-no-choosing",
               .max_threads = THREADS, .summary = "bakery, ignoring the choosing flags",
               .flaw = "two threads with the same number both enter");
