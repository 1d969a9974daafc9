/* The ticket lock with the weakest orders that C11 allows it: one release and one acquire.
 *
 * Relaxed accesses alone would let threads in one at a time. But a lock must also show each holder
 * what the one before it wrote. So the store to `serving` releases, and the read of it acquires.
 */
#include "lock/ticket.c"

static void take(mutex *lock) {
    int64_t ticket = FETCH_ADD_EXPLICIT(lock->next_ticket, 1, relaxed);
    LOOP() {
        if (READ_EXPLICIT(lock->serving, acquire) == ticket) /* takes effect here */
            return;
        WAIT();
    }
}

REPLACEABLE(void, serve, (mutex *lock, int64_t ticket)) {
    WRITE_EXPLICIT(lock->serving, ticket, release); /* takes effect here */
}

static void give_back(mutex *lock) {
    serve(lock, READ_EXPLICIT(lock->serving, relaxed) + 1);
}

LOCK_ALGORITHM(mutex, create, take, give_back, .name = "ticket-ra",
               .summary = "the ticket lock, with one release and one acquire",
               .paper = "Mellor-Crummey and Scott, Algorithms for Scalable Synchronization on "
                        "Shared-Memory Multiprocessors",
               .memory_model = "c11");
