/* The Michael-Scott queue: link the node, then move the tail, and let anyone finish that second
 * step.
 *
 * Michael and Scott, "Simple, Fast, and Practical Non-Blocking and Blocking Concurrent Queue
 * Algorithms", Fig. 1, with hazard pointers in place of its counters.
 *
 * `tail` is the last node or the one before, and `head` never passes it. An enqueue takes effect at
 * the CAS that links its node, and a dequeue at the CAS on `head`. One that finds nothing does as
 * it reads the dummy's null link.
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
} queue;
DESCRIBE(queue, head, tail);

#include "queue/dummy.h"

REPLACEABLE(bool, try_link, (node *last, node *fresh)) {
    return CAS(last->next, NULL, fresh); /* takes effect here */
}

static void enqueue(queue *values, cset_key value) {
    node *fresh = NEW_KEYED(node, value);
    LOOP() {
        node *last = PROTECT(0, values->tail);
        node *next = READ(last->next);
        if (next) {
            CAS(values->tail, last, next); /* helps the enqueue that linked it */
        } else if (try_link(last, fresh)) {
            CAS(values->tail, last, fresh);
            return;
        }
    }
}

static cset_key dequeue(queue *values) {
    LOOP() {
        node *dummy = PROTECT(0, values->head);
        node *first = PROTECT(1, dummy->next);
        if (!first)
            return CSET_EMPTY;
        if (READ(values->tail) == dummy) {
            CAS(values->tail, dummy, first);
        } else if (CAS(values->head, dummy, first)) { /* takes effect here */
            cset_key value = READ(first->key);
            RETIRE(dummy);
            return value;
        }
    }
}

QUEUE_ALGORITHM(queue, create, enqueue, dequeue, .name = "ms-queue",
                .summary = "a lock-free queue: link, then move the tail; everyone helps",
                .paper = "Michael and Scott, Simple, Fast, and Practical Non-Blocking and Blocking "
                         "Concurrent Queue Algorithms",
                .protects = true);
