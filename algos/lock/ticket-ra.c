/* The ticket lock with the weakest orders that C11 allows it: one release and one acquire.
 *
 * Relaxed accesses alone would let threads in one at a time. But a lock must also show each holder
 * what the one before it wrote. So the store to `serving` releases, and the read of it acquires.
 *
 * `in_use` stands for the data that the lock guards. It is here to check those two orders: a holder
 * sets it and clears it, and the next one must find it clear.
 */
#include "cset.h"

typedef struct {
    SHARED(int64_t) next_ticket;
    SHARED(int64_t) serving;
    SHARED(bool) in_use;
} mutex;
DESCRIBE(mutex, next_ticket, serving, in_use);

static mutex *create(void) {
    return NEW(mutex);
}

static void take(mutex *lock) {
    int64_t ticket = FETCH_ADD_EXPLICIT(lock->next_ticket, 1, relaxed);
    LOOP() {
        if (READ_EXPLICIT(lock->serving, acquire) == ticket) /* takes effect here */
            break;
        WAIT();
    }
    bool sees_unfinished_work = READ_EXPLICIT(lock->in_use, relaxed);
    ASSERT(!sees_unfinished_work);
    WRITE_EXPLICIT(lock->in_use, true, relaxed);
}

REPLACEABLE(void, serve, (mutex *lock, int64_t ticket)) {
    WRITE_EXPLICIT(lock->serving, ticket, release); /* takes effect here */
}

static void give_back(mutex *lock) {
    WRITE_EXPLICIT(lock->in_use, false, relaxed);
    serve(lock, READ_EXPLICIT(lock->serving, relaxed) + 1);
}

LOCK_ALGORITHM(mutex, create, take, give_back, .name = "ticket-ra",
               .summary = "the ticket lock, with one release and one acquire",
               .paper = "Mellor-Crummey and Scott, Algorithms for Scalable Synchronization on "
                        "Shared-Memory Multiprocessors",
               .memory_model = "c11");
