/* Broken on purpose: the two-lock queue, reading the tail before it has the lock.
 *
 * Two enqueues link behind the same node, and the second overwrites the first.
 */
#define REPLACE_lock_tail
#include "queue/two-lock-queue.c"

static node *lock_tail(queue *values) {
    node *last = READ(values->tail); /* the flaw */
    LOCK(values->tail_lock);
    return last;
}

QUEUE_ALGORITHM(queue, create, enqueue, dequeue, .name = "two-lock-stale-tail",
                .summary = "two-lock-queue, reading the tail before locking",
                .flaw = "one enqueue overwrites another's link");
