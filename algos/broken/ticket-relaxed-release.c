/* Broken on purpose: ticket-ra, handing the lock on with a relaxed store.
 *
 * Threads still enter one at a time, but the next need not see what the last
 * one wrote.
 */
#define REPLACE_serve
#include "lock/ticket-ra.c"

static void serve(mutex *lock, int64_t ticket) {
    WRITE_EXPLICIT(lock->serving, ticket, relaxed); /* the flaw */
}

LOCK_ALGORITHM(mutex, create, take, give_back, .name = "ticket-relaxed-release",
               .summary = "ticket-ra, unlocking without a release",
               .flaw = "under c11, a holder misses the writes of the one before",
               .memory_model = "c11");
