/* The two-lock queue: a lock for each end, so an enqueue and a dequeue never wait for each other.
 *
 * Michael and Scott, "Simple, Fast, and Practical Non-Blocking and Blocking Concurrent Queue
 * Algorithms", Fig. 2.
 *
 * `tail_lock` guards `tail`, and `head_lock` guards `head`. The two ends meet only in the dummy's
 * `next`. An enqueue takes effect when it links its node, a dequeue when it reads that link.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key; /* the value */
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    SHARED(node *) head;
    SHARED(node *) tail;
    cset_lock head_lock, tail_lock;
} queue;
DESCRIBE(queue, head, tail, head_lock, tail_lock);

#include "queue/dummy.h"

REPLACEABLE(node *, lock_tail, (queue *values)) {
    LOCK(values->tail_lock);
    return READ(values->tail);
}

static void enqueue(queue *values, cset_key value) {
    node *fresh = NEW_KEYED(node, value);
    node *last = lock_tail(values);
    WRITE(last->next, fresh); /* takes effect here */
    WRITE(values->tail, fresh);
    UNLOCK(values->tail_lock);
}

static cset_key dequeue(queue *values) {
    LOCK(values->head_lock);
    node *dummy = READ(values->head);
    node *first = READ(dummy->next); /* takes effect here */
    cset_key value = first ? READ(first->key) : CSET_EMPTY;
    if (first)
        WRITE(values->head, first);
    UNLOCK(values->head_lock);
    if (first)
        RETIRE(dummy);
    return value;
}

QUEUE_ALGORITHM(queue, create, enqueue, dequeue, .name = "two-lock-queue",
                .summary = "a linked queue with a lock for each end",
                .paper = "Michael and Scott, Simple, Fast, and Practical Non-Blocking and Blocking "
                         "Concurrent Queue Algorithms");
